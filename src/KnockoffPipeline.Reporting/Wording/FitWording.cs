namespace KnockoffPipeline.Reporting;

/// <summary>The words for what an estimator did. They come from its record alone.</summary>
internal static class FitWording
{
    /// <summary>What follows a model's name, as in "by least squares".</summary>
    public static string How(FitRecord fit, DataSummary data)
    {
        string Units(IEnumerable<string> names) =>
            data.Groupings.Count > 1 ? RunWording.Series([.. names.Select(name => $"each {name}")]) : "each cluster";
        var slopes = fit
            .Random.Where(effect => effect.Slopes.Count > 0)
            .Select(effect =>
                $" and {(effect.Slopes[0].Correlations.Count > 0 ? "correlated" : "uncorrelated")} slopes of "
                + $"{RunWording.Series([.. effect.Slopes.Select(slope => slope.Name)])} for {Units([effect.Name])}"
            );
        var random =
            fit.Random.Count > 0
                ? $"with a normal random intercept for {Units(fit.Random.Select(effect => effect.Name))}{string.Concat(slopes)}, "
            : fit.Method == Fitting.Likelihood && data.Clusters is not null ? "without a random intercept, "
            : "";
        return random
            + fit.Method switch
            {
                Fitting.LeastSquares => "by least squares",
                Fitting.Reml => "by restricted maximum likelihood",
                Fitting.Likelihood => "by maximum likelihood",
                Fitting.Quadrature => "by maximum likelihood with adaptive Gauss–Hermite quadrature",
                Fitting.ScaledLasso => "by the scaled lasso",
                Fitting.ConditionalLikelihood => "by the exact likelihood given the number of cases in each matched set",
                Fitting.Laplace => "by maximum likelihood with Laplace's approximation",
                Fitting.PartialLikelihood =>
                    $"by partial likelihood with Efron's handling of ties{(data.Clusters is null ? "" : " and no frailty")}",
            }
            + (fit.Random.Any(effect => effect is { Singular: true, Slopes.Count: > 0 }) ? " (a singular fit)" : "")
            + (fit.Stop == Stop.Limit ? " (a numerical search stopped at its limit)" : "");
    }

    /// <summary>Such as "cluster-robust by school, from the jackknife".</summary>
    public static string Robust(FitRecord? fit, IReadOnlyList<string> by, References references)
    {
        var scope = by switch
        {
            [] => "robust to heteroskedasticity",
            _ when fit is { AboveModel: true } =>
                $"the model's, raised by any excess of those that are cluster-robust by {(by.Count > 1 ? "each of " : "")}{RunWording.Series(by)}",
            [var only] => $"cluster-robust by {only}",
            _ => $"sums of those that are cluster-robust by each of {RunWording.Series(by)}",
        };
        if (fit is null)
            return scope;
        return fit.Sandwich switch
        {
            Correction.Cr2 =>
                $"{scope}, with the bias reduction {(by.Count == 0 ? "HC2" : "CR2")}{references.Cite(References.Cr2)} "
                    + $"and small-sample degrees of freedom{references.Cite(References.SmallSample)}",
            Correction.Leverage => $"{scope}, with a correction for leverage, or the model's if those were larger",
            Correction.HalvedJackknife => $"{scope}, from a one-step jackknife whose correction was halved above the rows' level",
            Correction.Jackknife => $"{scope}, from {(fit.Method == Fitting.LeastSquares ? "the" : "a one-step")} jackknife",
        };
    }
}
