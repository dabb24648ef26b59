"""Network meta-analysis: `ArmTable` → a `Network` for each outcome → `NetworkResult`."""
