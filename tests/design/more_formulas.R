# R's answers for more formulas on formulas.csv. From this folder: Rscript more_formulas.R
library(splines)
data <- read.csv("formulas.csv")

linear <- c(
  "y + z ~ x", "(y - z) / n ~ x + g", "100 * y ~ x", "y^0.5 ~ x", "sqrt(y) - 1 ~ log(x)",
  "-1 / y ~ x", "y - 2 * x ~ x + g", "log(y / z) ~ log(x)", "y / x ~ I(1 / x)", "y - mean(y) ~ x - 1",
  "exp(y / 10) ~ x", "2^(y / 10) ~ x", "-y^2 ~ x", "scale(y) ~ scale(x)", "log(y, 10) ~ g",
  "y - z ~ .", "y / n ~ . - g - h", "I(y > 20) ~ x", "pmin(y, 25) ~ x",
  "y ~ 1", "y ~ -1 + x", "y ~ x + 0 + 1", "y ~ 1 + x - 1", "y ~ x - 0", "y ~ x + -1", "y ~ 0 + log(x)",
  "y ~ x + x + z", "y ~ z:x + x:z", "y ~ x * z * k - x:z:k", "y ~ (x + z) * (x + k)",
  "y ~ (x + z + g)^2 - x:z", "y ~ (x + g + h)^2", "y ~ (x * z)^2", "y ~ (x + k) * h",
  "y ~ (g + h):x", "y ~ g:h", "y ~ g + g:h", "y ~ g/h", "y ~ h/(x + z)", "y ~ g/x - 1", "y ~ (g + h)/x",
  "y ~ g + h %in% g", "y ~ h + x %in% h", "y ~ x + x:g", "y ~ g * x - g", "y ~ g:h:x", "y ~ 0 + g + h",
  "y ~ 0 + x + g * h", "y ~ x * g - 1", "y ~ (1 + x) * h", "y ~ log(x) * g", "y ~ x + log(x):x",
  "y ~ factor(k):x + k", "y ~ k + factor(k):z", "y ~ factor(k) + I(k * x)", "y ~ log(k) + factor(k):x",
  "y ~ factor(k)/x", "y ~ factor(k) * h - factor(k):h", "y ~ factor(n > 20):x", "y ~ factor(floor(x / 5))",
  "y ~ factor(k, levels = c(4, 3, 2, 1))", "y ~ relevel(factor(k), ref = 3) + x",
  "y ~ factor(g == 'a') * x", "y ~ interaction(h, k > 2) + x", "y ~ ifelse(x > 5, 'high', 'low') + z",
  "y ~ I(x^2) + I(x^3)", "y ~ I(-x^2 + z)", "y ~ I(2^k)", "y ~ I(x^-1)", "y ~ I(x^2^0.5)", "y ~ I(x / z)",
  "y ~ I((x - 5)^2)", "y ~ I(x * z / k)", "y ~ I(1e-3 * x + .5 * z)", "y ~ I((x > 5) + (z > 4))",
  "y ~ I((x > 5) - (z > 4))", "y ~ I(x > 5 | z > 4)", "y ~ I(!(x > 5) & k == 2)", "y ~ I(!x > 5)",
  "y ~ I(x < 5 | z > 4)", "y ~ ifelse(x > 5, log(z), 0)", "y ~ ifelse(z > 4, x, 0)", "y ~ I(!(z > 4 & k > 1))",
  "y ~ I(g != 'a' & h == 'u')", "y ~ x + I((x - 5) * (x > 5))", "y ~ I(x > 5) * x",
  "y ~ I((x - mean(x))^2)", "y ~ I((x - mean(x)) / sd(x)) - 1", "y ~ I(x > median(x))",
  "y ~ I(x > quantile(x, 0.75))", "y ~ I(x / max(x) + min(x)) - 1", "y ~ I(exp(x / sum(x)))",
  "y ~ I(exp(x / var(x)))", "y ~ scale(x) - 1", "y ~ scale(x, scale = FALSE) - 1",
  "y ~ I(exp(scale(x, center = FALSE)))", "y ~ poly(x, 3) + g", "y ~ poly(x, 2) * h", "y ~ poly(x, 2) - 1",
  "y ~ poly(x, degree = 2, raw = T) - 1", "y ~ poly(log(x), 2)", "y ~ bs(x, df = 5)", "y ~ bs(x)",
  "y ~ bs(x, knots = c(3, 6), degree = 1)", "y ~ bs(x, df = 4, degree = 2):h",
  "y ~ log2(x) + log1p(z) + sqrt(n)", "y ~ log(x, base = 3) - 1", "y ~ abs(x - 5) + sign(z - 4)",
  "y ~ round(x) + ceiling(z)", "y ~ round(x / 3, 1)", "y ~ cos(pi * x / 9) + atan(z)", "y ~ pmin(x, z, 4)",
  "y ~ cbind(x, z)", "y ~ . - n - k", "y ~ . + I(x^2)", "y ~ . - 1", "y ~ . - x + log(x)",
  "y ~ (. - g - h - m - n)^2", "y ~ . + x:h - g",
  "y ~ offset(x)", "y ~ offset(2 * x) + z + g", "y ~ x + offset(z) + offset(-k)", "y ~ x + offset(x)",
  "y ~ g * x + offset(log(n)) - 1", "log(y) ~ log(x) + offset(log(z))", "y - z ~ x + offset(k / 2)"
)
models <- c(
  lapply(linear, function(formula) list(formula = formula)),
  list(
    list(formula = "y ~ x + g + offset(z)", weights = "n"),
    list(formula = "y - k ~ poly(x, 2) * h", weights = "z"),
    list(formula = "m ~ x + offset(log(n)) + offset(z / 10)", family = "poisson"),
    list(formula = "m ~ offset(log(n))", family = "poisson"),
    list(formula = "m ~ g * x - 1 + offset(log(n))", family = "poisson", weights = "z"),
    list(formula = "n - m ~ x", family = "poisson", weights = "k"),
    list(formula = "cbind(m, n - m) ~ g + log(x)", family = "binomial"),
    list(formula = "cbind(n - m, m) ~ x + offset(z / 10)", family = "binomial"),
    list(formula = "cbind(m, n - m) ~ x + h", family = "binomial", weights = "k"),
    list(formula = "cbind(m, n) ~ . - y", family = "binomial"),
    list(formula = "cbind(k - 1, 4 - k) ~ x", family = "binomial"),
    list(formula = "1 - m / n ~ x + z", family = "binomial", weights = "n"),
    list(formula = "I(h == 'u') ~ x", family = "binomial", weights = "k"),
    list(formula = "n > 20 ~ x + offset(z / 5)", family = "binomial")
  )
)

numbers <- function(values) {
  paste0("[", paste(ifelse(is.na(values), "null", sprintf("%.11g", values)), collapse = ","), "]")
}
answer <- function(model) {
  w <- if (is.null(model$weights)) NULL else data[[model$weights]]
  arguments <- list(as.formula(model$formula), data = data, weights = w, na.action = na.exclude)
  if (is.null(model$family)) {
    fit <- do.call(lm, arguments)
  } else {
    arguments <- c(arguments, family = model$family, epsilon = 1e-14)
    fit <- do.call(glm, arguments)
    fit <- do.call(glm, c(arguments, list(start = coef(fit))))  # so that its weights are the last
  }
  found <- list(fitted = fitted(fit), external = rstudent(fit))
  if (length(model) > 1) {
    found <- c(found, list(
      internal = rstandard(fit), cooks_d = cooks.distance(fit), aic = AIC(fit),
      leverage = ifelse(is.na(fitted(fit)), NA, hatvalues(fit))
    ))
  }
  if (!is.null(model$family)) {
    found <- c(found, list(
      pearson = residuals(fit, "pearson"), deviance = deviance(fit),
      mean_error = predict(fit, se.fit = TRUE)$se.fit
    ))
  }
  fields <- c(
    sprintf('"%s":"%s"', names(model), unlist(model)), '"expect":"fit"', sprintf('"rank":%d', fit$rank),
    sprintf('"%s":%s', names(found), sapply(found, numbers))
  )
  paste0("{", paste(fields, collapse = ","), "}")
}
writeLines(c("[", paste(sapply(models, answer), collapse = ",\n"), "]"), "more_formulas.json")
