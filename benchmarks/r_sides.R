# Each workload as actuar or lme4 does it. Arguments: the package, the workload, and a CSV file with the data.
arguments <- commandArgs(trailingOnly = TRUE)
suppressMessages(library(arguments[1], character.only = TRUE))
wide <- read.csv(arguments[3])
long <- function() {
  rows <- wide[rep(seq_len(nrow(wide)), 10), c("first", "second", "risk")]
  cbind(rows, ratio = unlist(wide[paste0("r", 1:10)]), weight = unlist(wide[paste0("w", 1:10)]))
}
if (arguments[1] == "lme4") rows <- long()
mixed <- function(model) fitted(suppressWarnings(lmer(model, rows, weights = weight)))

work <- switch(arguments[2],
  buhlmann_straub = function() predict(cm(~risk, wide, ratios = r1:r10, weights = w1:w10)),
  hierarchy = function() {
    predict(cm(~ first + first:second + first:second:risk, wide, ratios = r1:r10, weights = w1:w10))$risk
  },
  hachemeister = function() {
    fit <- cm(~risk, wide, regformula = ~time, regdata = data.frame(time = 1:12), ratios = r1:r12, weights = w1:w12)
    predict(fit, newdata = data.frame(time = 13))
  },
  reml = function() mixed(ratio ~ (1 | risk)),
  crossed = function() mixed(ratio ~ (1 | first) + (1 | second) + (1 | risk)),
  aggregate = function() {
    claim <- discretize(plnorm(x), from = 0, to = 512, step = 2^-7, method = "rounding")
    total <- suppressWarnings(aggregateDist("recursive", "poisson", claim, lambda = 100, x.scale = 2^-7, maxit = 65535, tol = 1e-12))
    VaR(total, 0.995)
  }
)
before <- sum(gc(reset = TRUE)[, 2])
seconds <- system.time(answer <- work())[["elapsed"]]
added <- sum(gc()[, 6]) - before
if (seconds < 2) seconds <- min(seconds, replicate(2, system.time(work())[["elapsed"]]))
numbers <- paste(sprintf("%.15g", head(answer, 200)), collapse = ",")
cat(sprintf('{"seconds": %f, "megabytes": %f, "answer": [%s]}\n', seconds, added, numbers))
