# Holds the installed package against lme4 and ordinal on textbook data: Rscript textbook.R. It also needs mlmRev.
# Each line is the largest difference in the estimates and in the standard deviations, relative where they exceed 1.
suppressMessages({ library(knockoffpipeline); library(lme4) })
star <- droplevels(na.omit(mlmRev::star[c("math", "gr", "sx", "eth", "cltype", "id", "tch", "sch")]))
star$gr <- factor(star$gr, ordered = FALSE)
tight <- list(optimizer = "bobyqa", calc.derivs = FALSE)

compare <- function(name, formula, data, family = "gaussian") {
  fit <- suppressWarnings(knockoff(formula, data, family = family, pfer = 20, threads = 1))
  model <- selected_model(fit)
  if (family == "ordinal") {
    theirs <- ordinal::clmm(model$formula, model$data)
    estimates <- c(-theirs$alpha, theirs$beta)
    sds <- unlist(theirs$ST)
  } else {
    theirs <- if (family == "gaussian") lmer(model$formula, model$data, control = do.call(lmerControl, tight)) else
      glmer(model$formula, model$data, family, control = do.call(glmerControl, c(tight, tolPwrss = 1e-12)))
    estimates <- fixef(theirs)
    sds <- with(as.data.frame(VarCorr(theirs)), sdcor[is.na(var2)])
  }
  refit <- fit$result$refit
  own <- unlist(c(lapply(refit$groupings, function(one) c(one$sd, lapply(one$slopes, `[[`, "sd"))), refit$sd_residual))
  gap <- function(a, b) max(abs(a - b) / pmax(1, abs(b)))
  cat(sprintf("%-12s %-9s %.1e %.1e\n", name, family, gap(sapply(refit$terms, `[[`, "estimate"), estimates), gap(sort(own), sort(sds))))
}

compare("sleepstudy", Reaction ~ Days + (1 + Days | Subject), sleepstudy)
compare("sleepstudy", Reaction ~ Days + (Days || Subject), sleepstudy)
compare("Penicillin", diameter ~ x + (1 | plate) + (1 | sample), transform(Penicillin, x = sin(seq_along(diameter))))
compare("VerbAgg", r2 ~ Anger + Gender + btype + situ + mode + (1 | id) + (1 | item), VerbAgg, "binomial")
compare("VerbAgg", resp ~ Anger + Gender + btype + situ + mode + (1 | id) + (1 | item), VerbAgg, "ordinal")
compare("STAR", math ~ gr + sx + eth + cltype + (1 | id) + (1 | tch) + (1 | sch), star)
compare("InstEval", y ~ service + dept + (1 | s) + (1 | d), InstEval)
