namespace KnockoffPipeline.Plugins.Lasso;

internal static class Citations
{
    public const string Lasso =
        "Tibshirani, R. (1996). Regression shrinkage and selection via the lasso. "
        + "Journal of the Royal Statistical Society B, 58(1), 267–288.";

    public const string Paths =
        "Friedman, J., Hastie, T. and Tibshirani, R. (2010). Regularization paths for generalized "
        + "linear models via coordinate descent. Journal of Statistical Software, 33(1), 1–22.";
}
