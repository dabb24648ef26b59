# Writes designs.json: metafor's effects and variances for crossover, cluster and change-score
# trials. Run it in this folder, with metafor 4.8: Rscript designs.R
suppressMessages(library(metafor))
pair <- function(fit, inflation = 1) c(fit$yi[[1]], fit$vi[[1]] * inflation)
r <- 0.6

paired_means <- function(measure) {
  pair(escalc(measure, m1i = 4, sd1i = 2, m2i = 5.1, sd2i = 2.4, ni = 16, ri = r))
}
# The Handbook's SMD is metafor's uncorrected SMCRP. None of metafor's variances is the Handbook's,
# which is written out here, and which test_designs.py checks against the Handbook's own example.
paired_smd <- function() {
  fit <- escalc("SMCRP", m1i = 4, sd1i = 2, m2i = 5.1, sd2i = 2.4, ni = 16, ri = r, correct = FALSE)
  smd <- fit$yi[[1]]
  c(smd, (1 / 16 + smd^2 / 32) * 2 * (1 - r))
}
# The paired table in which 12 and 20 of 40 have the event, and the periods correlate by r.
both <- 40 * (0.3 * 0.5 + r * sqrt(0.3 * 0.7 * 0.5 * 0.5))
paired_counts <- function(measure) {
  pair(escalc(measure, ai = both, bi = 12 - both, ci = 20 - both, di = 8 + both))
}

# 760 people in 9 clusters, with an ICC of 0.05.
effect <- 1 + (760 / 9 - 1) * 0.05
cluster_means <- function(measure) {
  pair(escalc(measure, m1i = 9, sd1i = 5, n1i = 400, m2i = 10, sd2i = 4, n2i = 360), effect)
}
# The Handbook's other way: divide the events and the sizes by the design effect.
cluster_counts <- function(measure) {
  pair(escalc(measure, ai = 40 / effect, n1i = 400 / effect, ci = 60 / effect, n2i = 360 / effect))
}

first <- escalc("MC", m1i = 22, sd1i = 6, m2i = 30, sd2i = 5, ni = 25, ri = r)
second <- escalc("MC", m1i = 24, sd1i = 7, m2i = 26, sd2i = 6, ni = 25, ri = r)
change <- function(measure) {
  pair(escalc(measure,
    m1i = first$yi[[1]], sd1i = sqrt(25 * first$vi), n1i = 25,
    m2i = second$yi[[1]], sd2i = sqrt(25 * second$vi), n2i = 25
  ))
}

pinned <- c(
  crossover = c(
    lapply(c(MD = "MC", ROM = "ROMC"), paired_means),
    list(SMD = paired_smd()),
    lapply(c(RR = "MPRR", OR = "MPOR", RD = "MPRD"), paired_counts)
  ),
  cluster = c(
    lapply(c(MD = "MD", SMD = "SMD", ROM = "ROM"), cluster_means),
    lapply(c(RR = "RR", OR = "OR", RD = "RD"), cluster_counts)
  ),
  change = lapply(c(MD = "MD", SMD = "SMD"), change)
)
lines <- mapply(function(name, x) sprintf(' "%s": [%.15g, %.15g]', name, x[1], x[2]), names(pinned), pinned)
writeLines(c("{", paste(lines, collapse = ",\n"), "}"), "designs.json")
