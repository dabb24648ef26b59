# Writes the sample tables from the R package metadat. Run from this folder: Rscript export.R
suppressMessages(library(metafor))

save_table <- function(table, name) {
  write.csv(table, paste0(name, ".csv"), row.names = FALSE, na = "")
}

save_table(with(metadat::dat.kalaian1996, data.frame(
  study, outcome = paste("SAT", outcome), measure = "SMD", n1i, n2i, yi, vi
)), "kalaian1996")

survival <- c(DFS = "Disease-free survival", OS = "Overall survival")
save_table(with(metadat::dat.riley2003, data.frame(
  study = paste("Study", study), outcome = survival[outcome], measure = "logHR", yi, sei
)), "riley2003")

gibson <- metadat::dat.gibson2002
gibson$study <- paste(gibson$author, gibson$year)
days <- with(subset(gibson, !is.na(m1i)), data.frame(
  study, outcome = "Days off work or school", measure = "SMD",
  events_t = NA, mean_t = m1i, sd_t = sd1i, n_t = n1i,
  events_c = NA, mean_c = m2i, sd_c = sd2i, n_c = n2i
))
absent <- with(subset(gibson, !is.na(ai)), data.frame(
  study, outcome = "Any day off work or school", measure = "RR",
  events_t = ai, mean_t = NA, sd_t = NA, n_t = ai + bi,
  events_c = ci, mean_c = NA, sd_c = NA, n_c = ci + di
))
both <- rbind(days, absent)
save_table(both[order(match(both$study, gibson$study)), ], "gibson2002")

# The placebo-controlled trials, with a trial's active arms added together.
linde <- metadat::dat.linde2015
linde <- linde[rowSums(linde[paste0("treatment", 1:3)] == "Placebo") == 1, ]
arms <- as.matrix(linde[paste0("treatment", 1:3)])
placebo <- arms == "Placebo"
active <- !placebo & arms != ""
total <- function(field, chosen) rowSums(ifelse(chosen, as.matrix(linde[paste0(field, 1:3)]), 0))
log_odds_ratio <- function(field) {
  effects <- escalc("OR", drop00 = TRUE,
    ai = total(field, active), n1i = total("n", active),
    ci = total(field, placebo), n2i = total("n", placebo)
  )
  events <- total(field, active | placebo)
  list(y = round(c(effects$yi), 6), s = round(sqrt(effects$vi), 6), none = events %in% 0)
}
response <- log_odds_ratio("resp")
dropout <- log_odds_ratio("loss.ae")
save_table(data.frame(
  study = paste(linde$author, linde$year), n = total("n", active | placebo),
  y1 = response$y, s1 = response$s, y2 = dropout$y, s2 = dropout$s,
  not_estimable1 = response$none, not_estimable2 = dropout$none,
  outcome1 = "Early response", outcome2 = "Dropout for adverse events",
  measure1 = "logOR", measure2 = "logOR"
), "linde2015")

# The same trials with all five outcomes, as a reviewer would keep them: counts for each arm.
sheet <- data.frame(
  Trial = paste(linde$author, linde$year),
  "Drug class" = apply(ifelse(active, arms, NA), 1, \(row) paste(na.omit(row), collapse = " + ")),
  "N (active)" = total("n", active), "N (placebo)" = total("n", placebo),
  check.names = FALSE
)
fields <- c(
  Response = "resp", Remission = "remi", "Lost to follow-up" = "loss",
  "Dropout for adverse events" = "loss.ae", "Any adverse events" = "ae"
)
for (outcome in names(fields)) {
  counts <- cbind(total(fields[outcome], active), total(fields[outcome], placebo))
  # One arm's count alone gives no effect.
  counts[!complete.cases(counts), ] <- "NR"
  sheet[paste(outcome, c("(active)", "(placebo)"))] <- counts
}
write.csv(sheet, "antidepressants.csv", row.names = FALSE, quote = FALSE)

# The whole network, with a row for each arm.
trials <- metadat::dat.linde2015
label <- paste(trials$author, trials$year)
# Two different trials share an author and a year.
label <- paste0(label, ifelse(label %in% label[duplicated(label)], letters[1 + duplicated(label)], ""))
network <- do.call(rbind, lapply(1:3, \(arm) {
  column <- \(field) trials[[paste0(field, arm)]]
  data.frame(
    study = label, treatment = column("treatment"), n = column("n"),
    response_events = column("resp"), remission_events = column("remi")
  )
}))
network <- network[network$treatment != "", ]
save_table(network[order(match(network$study, network$study)), ], "depression_network")

# A small review in RevMan 5's format: three classes of drug against placebo, with totals by metafor.
tag <- function(name, attributes = list(), ...) {
  pairs <- paste0(" ", names(attributes), '="', unlist(attributes), '"', collapse = "", recycle0 = TRUE)
  inner <- c(...)
  if (length(inner) > 1) inner <- paste(c("", inner, ""), collapse = "\n")
  paste0("<", name, pairs, if (length(inner)) paste0(">", inner, "</", name, ">") else "/>")
}
study_id <- function(rows) paste0("STD-", linde$id[rows])
analysis <- function(number, name, field, class, rows = TRUE, by_year = FALSE) {
  arm <- arms == class
  counts <- data.frame(
    STUDY_ID = study_id(TRUE), EVENTS_1 = total(field, arm), TOTAL_1 = total("n", arm),
    EVENTS_2 = total(field, placebo), TOTAL_2 = total("n", placebo)
  )
  kept <- rows & rowSums(arm) > 0 & complete.cases(counts)
  counts <- counts[kept, ]
  is_peto <- field == "loss.ae"
  fit <- suppressWarnings(with(counts, rma(
    measure = if (is_peto) "PETO" else "RR", method = if (is_peto) "EE" else "DL", drop00 = TRUE,
    ai = EVENTS_1, n1i = TOTAL_1, ci = EVENTS_2, n2i = TOTAL_2, add = if (is_peto) 0 else 0.5
  )))
  data <- vapply(seq_len(nrow(counts)), \(i) tag("DICH_DATA", counts[i, ]), "")
  is_early <- linde$year[kept] < 2000
  if (by_year) data <- c(
    tag("DICH_SUBGROUP", list(NO = 1), tag("NAME", list(), "Before 2000"), data[is_early]),
    tag("DICH_SUBGROUP", list(NO = 2), tag("NAME", list(), "2000 or later"), data[!is_early])
  )
  favours <- paste("Favours", c(class, "placebo"))
  if (field %in% c("resp", "remi")) favours <- rev(favours)
  stored <- signif(exp(c(EFFECT_SIZE = fit$b[1], CI_START = fit$ci.lb, CI_END = fit$ci.ub)), 8)
  settings <- list(
    NO = number, EFFECT_MEASURE = if (is_peto) "PETO_OR" else "RR",
    METHOD = if (is_peto) "PETO" else "IV", RANDOM = if (is_peto) "NO" else "YES", TOTALS = "YES"
  )
  tag(
    "DICH_OUTCOME", c(settings, stored), tag("NAME", list(), name),
    tag("GRAPH_LABEL_1", list(), favours[1]), tag("GRAPH_LABEL_2", list(), favours[2]), data
  )
}
classes <- c(TCA = "Tricyclics", SSRI = "SSRIs", Hypericum = "Hypericum")
comparisons <- vapply(seq_along(classes), function(k) {
  class <- names(classes)[k]
  outcomes <- vapply(seq_along(fields), \(j) analysis(j, names(fields)[j], fields[j], class, by_year = j == 1), "")
  large <- analysis(6, "Response in trials of 100 or more", "resp", class, total("n", arms != "") >= 100)
  tag("COMPARISON", list(NO = k), tag("NAME", list(), paste(classes[k], "versus placebo")), outcomes, if (k == 1) large)
}, "")
included <- which(rowSums(matrix(arms %in% names(classes), nrow(arms))) > 0)
studies <- vapply(included, \(i) tag("STUDY", list(ID = study_id(i), NAME = paste(linde$author[i], linde$year[i]))), "")
writeLines(c('<?xml version="1.0" encoding="UTF-8"?>', tag(
  "COCHRANE_REVIEW", list(),
  tag("STUDIES_AND_REFERENCES", list(), tag("STUDIES", list(), tag("INCLUDED_STUDIES", list(), studies))),
  tag("ANALYSES_AND_DATA", list(), comparisons)
)), "depression_review.rm5", useBytes = TRUE)
