# Makes pinned_review.json: the standard meta-analysis and Mantel-Haenszel. From this folder:
#   Rscript make_pinned_review.R
suppressMessages(library(metafor))

standard <- function(y, s, level = 95) {
  fit <- rma(y, sei = s, level = level,
             control = list(threshold = 1e-12 * min(s)^2, stepadj = 0.5, maxiter = 10000))
  list(y = c(y), s = c(s), level = level / 100, weights = unname(weights(fit)) / 100, q_p = fit$QEp,
       expected = list(estimate = c(fit$beta), lower = fit$ci.lb, upper = fit$ci.ub,
                       tau2 = fit$tau2, q = fit$QE, i2 = fit$I2 / 100))
}

mantel_haenszel <- function(measure, a, c, n1, n2) {
  fit <- suppressWarnings(
    if (measure == "IRR") rma.mh(x1i = a, x2i = c, t1i = n1, t2i = n2, measure = measure)
    else rma.mh(ai = a, ci = c, n1i = n1, n2i = n2, measure = measure))
  list(measure = measure, events_t = a, events_c = c, total_t = n1, total_c = n2,
       expected = c(fit$beta, fit$se, fit$ci.lb, fit$ci.ub))
}

bcg <- escalc("RR", ai = tpos, bi = tneg, ci = cpos, di = cneg, data = dat.bcg)
stroke <- escalc("MD", m1i = m1i, sd1i = sd1i, n1i = n1i, m2i = m2i, sd2i = sd2i, n2i = n2i,
                 data = dat.normand1999)
# Invented, with empty arms and studies that have no event at all.
sparse <- function(measure) mantel_haenszel(
  measure, c(0, 1, 2, 0, 5, 0, 3), c(1, 0, 6, 0, 9, 2, 3), c(40, 55, 210, 30, 400, 62, 90),
  c(42, 28, 205, 30, 380, 60, 180))

pinned <- list(
  made_with = paste0("R ", getRversion(), ", metafor ", packageVersion("metafor")),
  standard = list(
    bcg = standard(bcg$yi, sqrt(bcg$vi)),
    stroke_level_80 = standard(stroke$yi, sqrt(stroke$vi), 80),
    two = standard(c(0.1, 0.9), c(0.2, 0.3)),
    no_heterogeneity = standard(c(0.1, 0.3, 0.2, 0), 2:5 / 10),
    identical = standard(c(0.2, 0.2, 0.2), 2:4 / 10)),
  mantel_haenszel = c(
    sapply(c("OR", "RR", "RD", "IRR"), sparse, simplify = FALSE),
    list(bcg = with(dat.bcg, mantel_haenszel("RR", tpos, cpos, tpos + tneg, cpos + cneg))))
)
# One case to a line.
json <- function(x) jsonlite::toJSON(x, auto_unbox = TRUE, digits = I(15))
lines <- function(x, write) paste0("{\n", paste0('"', names(x), '": ', sapply(x, write), collapse = ",\n"), "\n}")
writeLines(lines(pinned, function(x) if (is.list(x)) lines(x, json) else json(x)), "pinned_review.json")
