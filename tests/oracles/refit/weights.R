# Writes weights.json: fits under sampling weights to the data of designs.json. Run it in this folder: Rscript weights.R
# Needs survey and jsonlite.
suppressMessages({ library(survey); library(jsonlite) })
d <- as.data.frame(fromJSON("designs.json")$data)

# The errors are the jackknife's, about the full estimate and without its factor (G - 1)/G.
sampled <- function(formula, ids, weights, data = d) {
  design <- svydesign(ids, weights = weights, data = data)
  estimate <- coef(svyglm(formula, design))
  x <- model.matrix(formula, data)
  y <- data[[all.vars(formula)[1]]]
  without <- sapply(split(seq_along(y), design$cluster[[1]]), function(rows) {
    coef(lm.wfit(x[-rows, , drop = FALSE], y[-rows], 1 / design$prob[-rows]))
  })
  list(estimate = estimate, se = sqrt(rowSums(matrix(without - estimate, length(estimate))^2)))
}

# Rows that share their cluster's weight.
weighted_mean <- function(x, by) ave(x * d$cw, by) / ave(d$cw, by)
d <- transform(d, xb = ave(x, g), xs = weighted_mean(x, school), zc = z - weighted_mean(z, school), yb = ave(y, g))
out <- list(
  sampled = sampled(y ~ I(x - xb) + xb + z, ~g, ~cw),
  rows = sampled(y ~ x + z, ~1, ~w),
  nested = sampled(y ~ I(x - xb) + I(xb - xs) + zc + xs + I(z - zc), ~school, ~cw),
  clusters = sampled(yb ~ xb + z, ~1, ~cw, d[!duplicated(d$g), ])
)

# Weights that differ inside clusters. Within them, a regression of the differences of all pairs of rows.
pairs <- merge(transform(d, i = seq_along(g)), transform(d, i = seq_along(g)), by = "g")
pairs <- transform(pairs, dy = y.x - y.y, dx = x.x - x.y, weight = w.x * w.y / cw.x)
within <- sampled(dy ~ 0 + dx, ~g, ~weight, pairs[pairs$i.x < pairs$i.y, ])

# Between them, each row is paired with the others, and with itself at the mean conditional weight.
pairs$partner <- ifelse(pairs$i.x == pairs$i.y, mean(d$w / d$cw), pairs$w.y / pairs$cw.x)
total <- tapply(pairs$partner, pairs$i.x, sum)
d <- transform(d, m = c(tapply(pairs$partner * pairs$x.y, pairs$i.x, sum) / total), v = c(w * total))
between <- sampled(y ~ I(x - m) + m + z, ~g, ~v)
out$paired <- Map(function(inside, joint) c(inside, joint[3:4]), within, between)
out$paired_logit <- list(estimate = coef(glm(yes ~ I(x - m) + m + z, quasibinomial, d, weights = v))[-1])

write_json(out, "weights.json", digits = 10)
