# Makes pinned.json, the values that the tests compare with. From this folder:
#   Rscript make_pinned.R
suppressMessages(library(metafor))

funnel <- function(y, s) {
  egger <- regtest(y, sei = s, model = "lm")
  # The exact test overflows past 170 studies. With ties it warns and uses the normal one.
  begg <- suppressWarnings(ranktest(y, sei = s, exact = length(y) <= 170))
  list(y = y, s = s,
       egger = list(statistic = egger$zval, df = egger$dfs, p = egger$pval,
                    intercept = coef(lm(I(y / s) ~ I(1 / s)))[[1]]),
       begg = list(tau = begg$tau[[1]], p = begg$pval))
}

knapp_hartung <- function(y, s, level = 95) {
  rma(y, sei = s, test = "knha", level = level,
      control = list(threshold = 1e-12 * min(s)^2, stepadj = 0.5, maxiter = 10000))
}

univariate <- function(y, s, level = 95) {
  fit <- knapp_hartung(y, s, level)
  list(y = y, s = s, level = level / 100, expected = c(fit$beta, fit$se, fit$ci.lb, fit$ci.ub))
}

# `y` and `s` have one completed table in each row.
rubin <- function(y, s) {
  m <- nrow(y)
  fits <- lapply(1:m, function(i) knapp_hartung(y[i, ], s[i, ]))
  q <- sapply(fits, coef)
  within <- mean(sapply(fits, vcov))
  r <- (1 + 1 / m) * var(q) / within
  df_large <- (m - 1) * (1 + 1 / r)^2
  df_complete <- ncol(y) - 1
  df_observed <- (df_complete + 1) / (df_complete + 3) * df_complete / (1 + r)
  df <- df_large * df_observed / (df_large + df_observed)
  se <- sqrt(within * (1 + r))
  list(y = y, s = s, expected = c(mean(q), se, mean(q) + qt(c(0.025, 0.975), df) * se))
}

# metafor has no Riley model, but given (psi1, psi2, atanh rho) it is rma.mv with a known V.
riley <- function(y, s) {
  known <- !is.na(y)
  long <- data.frame(y = y[known], s = s[known], study = row(y)[known], outcome = col(y)[known])
  X <- outer(long$outcome, 1:2, "==") + 0
  covariance <- function(p) {
    R <- outer(long$study, long$study, "==") * tanh(p[3])
    diag(R) <- 1
    R * tcrossprod(sqrt(long$s^2 + p[long$outcome]^2))
  }
  given <- function(p) rma.mv(long$y, covariance(p), mods = X, intercept = FALSE)
  best <- optim(c(apply(y, 2, sd, na.rm = TRUE), 0), function(p) -logLik(given(p))[1],
                control = list(reltol = 1e-14, maxit = 5000))
  means <- unname(coef(given(best$par)))
  loss <- function(p) {
    W <- solve(covariance(p[3:5]))
    e <- long$y - X %*% p[1:2]
    (determinant(t(X) %*% W %*% X)$modulus - determinant(W)$modulus + t(e) %*% W %*% e)[1] / 2
  }
  hessian <- optimHess(c(means, best$par), loss, control = list(ndeps = rep(1e-4, 5)))
  list(y = y, s = s, estimate = means, se = sqrt(diag(solve(hessian)))[1:2])
}

copas <- function(y, s) {
  fit <- function(a, side, sloped) {
    lambda <- dnorm(a) / pnorm(a)
    loss <- function(p) {
      sigma <- s / sqrt(1 - p[3]^2 * lambda * (a + lambda))
      total <- sqrt(sigma^2 + p[2]^2)
      z <- (y - p[1] - sloped * p[4] * s) / total
      r <- side * p[3] * sigma / total
      -sum(dnorm(z, log = TRUE) - log(total) + pnorm((a + r * z) / sqrt(1 - r^2), log.p = TRUE))
    }
    fits <- apply(expand.grid(median(y), sd(y) * c(0.05, 1), c(0.3, 0.9), 0), 1, optim, loss,
                  method = "L-BFGS-B", lower = c(-Inf, 0, 0, -Inf), upper = c(Inf, Inf, 0.99, Inf),
                  control = list(factr = 10, ndeps = rep(1e-6, 4), maxit = 1000))
    fits[[which.min(sapply(fits, `[[`, "value"))]]
  }
  plain <- rma(y, sei = s, method = "ML", control = list(threshold = 1e-12))
  sloped <- rma(y, sei = s, mods = s, method = "ML", control = list(threshold = 1e-12))
  result <- function(degree, estimate) list(y = y, s = s, degree = degree, estimate = estimate[[1]])
  if (anova(plain, sloped)$pval > 0.1) return(result(0, coef(plain)))
  side <- sign(coef(sloped)[2])
  gamma1 <- 1.29 / (1 / min(s) - 1 / max(s))
  for (degree in 1:9) {
    a <- qnorm(1 - degree / 10) - gamma1 / max(s) + gamma1 / s
    without <- fit(a, side, FALSE)
    if (pchisq(2 * (without$value - fit(a, side, TRUE)$value), 1) < 0.9)
      return(result(degree, without$par))
  }
}

one <- function(k, tau = 0.4, slope = 0, digits = 6) {
  s <- round(runif(k, 0.1, 0.9), digits)
  list(y = round(0.3 + slope * s + rnorm(k) * sqrt(s^2 + tau^2), digits), s = s)
}

two <- function(k, tau, rho, blank = NULL) {
  s <- matrix(round(runif(2 * k, 0.1, 0.9), 4), k)
  z <- matrix(rnorm(2 * k), k) %*% chol(matrix(c(1, rho, rho, 1), 2))
  y <- round(0.3 + z * sqrt(s^2 + rep(tau, each = k)^2), 4)
  y[blank] <- s[blank] <- NA
  list(y = y, s = s)
}

set.seed(1)
smoking <- with(dat.hackshaw1998, list(y = c(yi), s = sqrt(vi)))
gums <- with(dat.berkey1998, list(y = t(matrix(yi, 2)), s = t(matrix(sqrt(vi), 2))))
completed <- lapply(one(12), matrix, nrow = 4, ncol = 12, byrow = TRUE)
completed$y[, 1:4] <- round(rnorm(16), 4)
each <- function(method, ...) lapply(list(...), do.call, what = method)

pinned <- list(
  made_with = paste0("R ", getRversion(), ", metafor ", packageVersion("metafor")),
  funnel = each(funnel, three = one(3), exact = one(12, slope = 2), exact_negative = one(30, slope = -1),
                largest_exact = one(170, slope = 0.5), past_exact = one(171), smoking = smoking,
                tied_errors = one(25, digits = 1), tied_both = lapply(one(6), rep, c(3, 1, 2, 1, 4, 1))),
  univariate = each(univariate, two = one(2), no_heterogeneity = list(y = c(0.1, 0.3, 0.2, 0), s = 2:5 / 10),
                    heterogeneous = one(20, tau = 3), level_80 = c(one(9), level = 80), smoking = smoking),
  rubin = do.call(rubin, completed),
  riley = each(riley, gums = gums, positive = two(20, c(0.5, 0.5), 0.6), negative = two(12, c(2, 0.3), -0.7),
               no_heterogeneity = two(15, c(0, 0), 0.3), strong = two(25, c(0.5, 1), 0.97),
               gaps = two(14, c(0.5, 0.5), 0.5, blank = c(1, 2, 18, 19, 20))),
  copas = each(copas, symmetric = one(20), smoking = smoking, rising = one(30, slope = 1.5),
               falling = one(25, tau = 0.2, slope = -2), homogeneous = one(15, tau = 0, slope = 2))
)
# One case to a line.
json <- function(x) jsonlite::toJSON(x, auto_unbox = TRUE, digits = I(15), na = "null")
lines <- function(x, write) paste0("{\n", paste0('"', names(x), '": ', sapply(x, write), collapse = ",\n"), "\n}")
writeLines(lines(pinned, function(x) if (is.list(x)) lines(x, json) else json(x)), "pinned.json")
