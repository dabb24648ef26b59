# Writes pinned.json from metafor. Run from this folder: Rscript make_pinned.R
suppressMessages(library(metafor))

# As in test_own.py. The last two have an empty cell, and no events at all.
counts <- data.frame(
  ai = c(20, 9, 14, 3, 0, 0), n1i = c(100, 60, 80, 45, 30, 25),
  ci = c(34, 17, 9, 12, 4, 0), n2i = c(100, 62, 78, 40, 31, 25)
)
full <- counts[1:4, ]
differences <- escalc("RD", ai = ai, n1i = n1i, ci = ci, n2i = n2i, data = full)
fits <- suppressWarnings(list(
  peto = rma.peto(ai = ai, n1i = n1i, ci = ci, n2i = n2i, data = counts, add = 0),
  rd_fixed = rma(yi, vi, data = differences, method = "EE"),
  rd_random = rma(yi, vi, data = differences, method = "DL"),
  # With these weights, the variance is Greenland and Robins's, as in RevMan.
  rd_mh = rma(yi, vi, weights = n1i * n2i / (n1i + n2i), data = differences, method = "EE"),
  rd_mh_sato = rma.mh(ai = ai, n1i = n1i, ci = ci, n2i = n2i, data = counts, measure = "RD"),
  or_mh = rma.mh(ai = ai, n1i = n1i, ci = ci, n2i = n2i, data = counts[1:5, ], add = c(0.5, 0.5), to = c("only0", "only0")),
  rr_mh = rma.mh(ai = ai, n1i = n1i, ci = ci, n2i = n2i, data = counts[1:5, ], add = c(0.5, 0.5), to = c("only0", "only0"), measure = "RR"),
  rr_hksj = rma(measure = "RR", ai = ai, n1i = n1i, ci = ci, n2i = n2i, data = counts[1:5, ], test = "knha", control = list(threshold = 1e-12))
))
lines <- sprintf('  "%s": [%s]', names(fits), sapply(fits, \(fit) {
  paste(sprintf("%.12g", c(fit$b[1], fit$ci.lb, fit$ci.ub, fit$QE)), collapse = ", ")
}))
writeLines(c("{", paste(lines, collapse = ",\n"), "}"), "pinned.json")
