namespace KnockoffPipeline.Reporting;

/// <summary>The words for a run's refit: its model, its errors, and the scale of its effects.</summary>
internal sealed class RefitWording(RefitResult refit, DataSummary data)
{
    private readonly FamilyWording family = FamilyWording.Of(data);

    /// <summary>What an exponentiated coefficient is; null for the linear model.</summary>
    public string? Ratio => family.Measure is { } measure ? $"{measure} ratio" : null;

    /// <summary>"effect", or the ratio.</summary>
    public string Effect => Ratio ?? "effect";

    public bool IsDesignBased => Ratio is null && (data.RowWeights ?? data.ClusterWeights) is not null;

    /// <summary>What an effect measures, as in "The change in wage".</summary>
    public string Change =>
        family.Measured is { } measured ? $"The factor on {measured}"
        : IsCoded ? $"The change in the chance of the higher value of {DataWording.Response(data)}"
        : $"The change in {family.Outcome}";

    /// <summary>Whether ratios are cluster-specific or marginal; null where that makes no difference.</summary>
    public string? Scope =>
        Ratio is null || data.Clusters is null ? null
        : data.ClusterKind == ClusterKind.MatchedSet ? $"The {Ratio}s are conditional: they compare rows of one cluster."
        : refit.Model == RefitModel.RandomIntercept
            ? $"The {Ratio}s are cluster-specific: they compare rows whose clusters have the same random {(refit.Groupings is [_, _, ..] or [{ Slopes.Count: > 0 }] ? "effects" : "intercept")}."
        : $"The {Ratio}s are marginal: they compare rows across the population, not rows of one cluster.";

    /// <summary>The model and how it was fitted, as in "a linear model by least squares". A stored result may not say how.</summary>
    public string Fitting =>
        $"a {(IsCoded ? "linear probability model" : family.Model)}"
        + refit.Model switch
        {
            RefitModel.ClusterMeans => " of the cluster means",
            RefitModel.ByLevel => " for each level",
            RefitModel.RandomIntercept when refit.Fit is null => " with random intercepts",
            _ => "",
        }
        + (refit.Fit is { } fit ? $" {FitWording.How(fit, data)}" : "")
        + (IsDesignBased ? " with the sampling weights" : "");

    /// <summary>The units that the robust errors take as independent, as in "a cluster"; null if the rows are.</summary>
    public string? RobustUnit =>
        refit.RobustBy is { Count: > 0 } names && data.Groupings.Count > 1
            ? RunWording.Series([.. names.Select(name => $"a unit of {name}")])
        : data.Clusters > 1 && refit.Model != RefitModel.ClusterMeans ? "a cluster"
        : null;

    // A response of two numbers is coded as one of two categories is.
    private bool IsCoded => refit.LinearProbability && family.Outcome == DataWording.Response(data);

    /// <summary>Sentences on the standard deviations.</summary>
    public IEnumerable<string> Spread()
    {
        List<string> between =
            refit.Groupings is { Count: > 0 } named && data.Groupings.Count > 1
                ? [.. named.Select(grouping => $"{Numbers.Significant(grouping.Sd)} between units of {grouping.Name}")]
            : refit.SdCluster is { } sdCluster ? [$"{Numbers.Significant(sdCluster)} between clusters"]
            : [];
        var isCrossed = data.Groupings.Any(own => own.Crossed && refit.Groupings?.Any(one => one.Name == own.Name) == true);
        if (refit.SdResidual is not { } residual)
        {
            if (between.Count > 0)
                yield return $"The intercepts' standard deviation is {RunWording.Series(between)}, on the scale of the log {family.Measure}.";
        }
        else if (between.Count > 0)
        {
            var rest = isCrossed ? "for the residuals" : $"within {(between.Count > 1 ? "the latter" : "them")}";
            yield return $"The standard deviation is {RunWording.Series([.. between, $"{Numbers.Significant(residual)} {rest}"])}.";
            var units =
                isCrossed ? "the units of any grouping"
                : between.Count > 1 ? "clusters or the units that hold them"
                : "clusters";
            if (refit.Icc is { } icc)
                yield return $"The intraclass correlation, the share of the unexplained variance that lies between {units}, is {Numbers.Fixed(icc, 2)}.";
        }
        else
        {
            yield return $"Its residual standard deviation is {Numbers.Significant(residual)}.";
        }

        foreach (var (grouping, slope) in (refit.Groupings ?? []).SelectMany(one => one.Slopes.Select(slope => (one, slope))))
        {
            string[] others = ["the intercept", .. grouping.Slopes.Select(earlier => $"that of {earlier.Name}")];
            var correlations = slope
                .Correlations.Zip(others, (value, other) => $"{Numbers.Fixed(value, 2)} with {other}")
                .ToList();
            yield return $"The slope of {slope.Name} has a standard deviation of {Numbers.Significant(slope.Sd)} between units of {grouping.Name}"
                + (correlations.Count > 0 ? $", and a correlation of {RunWording.Series(correlations)}." : ".");
        }
    }

    /// <summary>A table of coefficients. Ratios come first, with their intervals, and then the coefficients behind them.</summary>
    public List<TableColumn<RefitTerm>> Columns(Func<RefitTerm, string?> about)
    {
        string Shown(double value, RefitTerm term) =>
            Ratio is null ? Numbers.Beside(value, term.Se) : Numbers.Ratio(Math.Exp(value), term.Se);
        TableColumn<RefitTerm> interval = new("95% interval", true, term =>
            $"{Shown(term.Low, term)} to {Shown(term.High, term)}"
        );
        TableColumn<RefitTerm>[] coefficient =
        [
            new(Ratio is null ? "Estimate" : "Log", true, term => Numbers.Beside(term.Estimate, term.Se)),
            new("SE", true, term => Numbers.Beside(term.Se, term.Se)),
            new("Robust\u00a0SE", true, term => IsDesignBased ? "" : Numbers.Beside(term.RobustSe, term.Se)),
        ];
        TableColumn<RefitTerm>[] figures = Ratio is null
            ? [.. coefficient, interval]
            : [new(RunWording.Capital(Ratio), true, term => Shown(term.Estimate, term)), interval, .. coefficient];
        return
        [
            new("Term", false, term => term.Name),
            new("Compares", false, term => term.Contrast ?? ""),
            new("Where", false, term => term.At ?? ""),
            .. figures,
            new("Note", false, term => string.Join("; ", Marks(term).Prepend(about(term)).OfType<string>())),
        ];
    }

    /// <summary>Why a term that was not selected is in the model, or what an intercept is.</summary>
    public string? Reason(RefitTerm term) =>
        term switch
        {
            { Role: TermRole.Intercept } when Ratio is not null => $"the {family.Measure} where every term is 0",
            { Reason: TermReason.Time } => "time",
            { Reason: TermReason.Grouping } => "a grouping without a level",
            { Reason: TermReason.SetAside } => "could not be judged",
            { Reason: TermReason.Product } => "for a selected product",
            { Reason: TermReason.Contextual } => "for a contextual effect",
            _ => null,
        };

    private static IEnumerable<string?> Marks(RefitTerm term) =>
        [term.SignDiffers ? "the selection has the other sign" : null, term.Stabilised ? "stabilised by a prior" : null];
}
