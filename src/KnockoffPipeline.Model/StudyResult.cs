using System.Text.Json.Serialization;

namespace KnockoffPipeline.Model;

/// <summary>All that a study found: the content of study.json, from which its report is built.</summary>
internal sealed record StudyResult(
    IReadOnlyList<SummaryRow> Summary,
    IReadOnlyList<StudyFailure> Failures,
    IReadOnlyList<string> Warnings,
    Provenance Provenance
);

/// <summary>A mean over replicates with its Monte Carlo standard error, which needs at least two.</summary>
internal sealed record Estimate(double Mean, double? Se)
{
    public static Estimate? Of(double? mean, double? se) => mean is null ? null : new(mean.Value, se);
}

/// <summary>One method on one scenario at one level. An estimate is null when no replicate defines it.</summary>
internal sealed record SummaryRow
{
    public required string Scenario { get; init; }

    public required string Method { get; init; }

    /// <summary>within, between, combined or pooled.</summary>
    public required string Level { get; init; }

    /// <summary>The replicates that succeeded.</summary>
    public required int Replicates { get; init; }

    [JsonRequired]
    public int Failed { get; init; }

    [JsonIgnore]
    public Estimate? Pfer
    {
        get => Estimate.Of(PferMean, PferSe);
        init => (PferMean, PferSe) = (value?.Mean, value?.Se);
    }

    [JsonIgnore]
    public Estimate? Fdr
    {
        get => Estimate.Of(FdrMean, FdrSe);
        init => (FdrMean, FdrSe) = (value?.Mean, value?.Se);
    }

    [JsonIgnore]
    public Estimate? Tpr
    {
        get => Estimate.Of(TprMean, TprSe);
        init => (TprMean, TprSe) = (value?.Mean, value?.Se);
    }

    /// <summary>The share of replicates with k or more false selections, for a method that controls it.</summary>
    [JsonIgnore]
    public Estimate? Kfwer
    {
        get => Estimate.Of(KfwerMean, KfwerSe);
        init => (KfwerMean, KfwerSe) = (value?.Mean, value?.Se);
    }

    // The estimates as they are stored: flat, like the columns of summary.csv.
    [JsonPropertyName("pfer")]
    public double? PferMean { get; init; }

    public double? PferSe { get; init; }

    [JsonPropertyName("fdr")]
    public double? FdrMean { get; init; }

    public double? FdrSe { get; init; }

    [JsonPropertyName("tpr")]
    public double? TprMean { get; init; }

    public double? TprSe { get; init; }

    [JsonPropertyName("kfwer")]
    public double? KfwerMean { get; init; }

    public double? KfwerSe { get; init; }

    /// <summary>What the method promises at this level; null if nothing. Only PFERs add up to a combined target.</summary>
    public Control? Control { get; init; }

    /// <summary>The mean time of a replicate.</summary>
    public double Seconds { get; init; }
}

/// <summary>The replicates of a method that failed with one message.</summary>
internal sealed record StudyFailure(string Scenario, string Method, string Level, int Replicates, string Message);
