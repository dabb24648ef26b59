"""Add to a folder of records those that it lacks. One that fails stops no other."""

from collections.abc import Callable, Iterable, Sequence

from absorb_cli.common.errors import InputError, Notice
from absorb_cli.common.messages import advice, option
from absorb_cli.common.prose import counted, listed
from absorb_cli.registry.client import API, Client, TooManyError, UnreachableError
from absorb_cli.registry.record import TrialRecord
from absorb_cli.registry.store import RecordError, Records, decoded
from absorb_cli.storage.disk import make_folder

Tell = Callable[[str], None]
_NUMBERS_IN_A_LINK = 100


def fetch_lacking(records: Records, numbers: Iterable[str], client: Client, tell: Tell) -> None:
    lacking = [number for number in dict.fromkeys(numbers) if number not in records.by_number]
    if not lacking:
        return
    _require_folder(records)
    tell(f"Asking ClinicalTrials.gov for {counted(len(lacking), 'record', 'records')}.")
    for number in lacking:
        try:
            if number not in records.by_number:
                records.save(client.record(number), number)
        except RecordError as error:
            records.notices.append(Notice("record_not_fetched", f"{number} {error}."))
        except UnreachableError as error:
            records.notices.append(_unreachable(error))
            return


def fetch_search(
    records: Records, condition: str, intervention: str, client: Client, tell: Tell
) -> None:
    """Only the finished randomised trials are kept."""
    _require_folder(records)
    tell("Searching ClinicalTrials.gov.")
    found = kept = 0
    try:
        for content in client.search(condition, intervention):
            found += 1
            try:
                trial = decoded(content, TrialRecord)
                kept += trial.is_finished_and_randomised
                if trial.is_finished_and_randomised and trial.number not in records.by_number:
                    records.save(content)
            except RecordError as error:
                message = f"Record {found} of the search {error}, so it was passed over."
                records.notices.append(Notice("record_unreadable", message))
    except UnreachableError as error:
        by_hand = (
            " To search by hand, use the registry's website, download the trials found as JSON, "
            f"and put the file in {records.path}."
        )
        message = f"The search is incomplete. {_unreachable(error).message}" + advice(by_hand)
        records.notices.append(Notice("search_incomplete", message))
    except (RecordError, TooManyError) as error:
        fix = " Narrow its terms." * isinstance(error, TooManyError)
        message = f"The search {error}, and is incomplete." + advice(fix)
        records.notices.append(Notice("search_incomplete", message))
    else:
        tell(f"It found {counted(found, 'trial', 'trials')}: {kept:,} finished and randomised.")


def lacking_notice(records: Records, numbers: Sequence[str]) -> Notice:
    """How to get records with a browser, on any machine that has a network."""
    size = _NUMBERS_IN_A_LINK
    links = (
        f"\n  {API}/studies?pageSize={size}&filter.ids={','.join(numbers[start : start + size])}"
        for start in range(0, len(numbers), size)
    )
    by_hand = (
        f" To download by hand, open this in a browser, and save the reply in {records.path} "
        f"under a name that ends in .json:{''.join(links)}"
    )
    return Notice("records_lacking", f"There is no record of {listed(numbers)}." + advice(by_hand))


def _unreachable(error: UnreachableError) -> Notice:
    return Notice("registry_unreachable", f"ClinicalTrials.gov could not be reached: {error}.")


def _require_folder(records: Records) -> None:
    if records.path.is_file():
        raise InputError(
            f"{records.path} is a file, so no record can be saved in it. Put it in a folder and "
            "give that, or give " + option("offline", True) + "."
        )
    make_folder(records.path)
