namespace KnockoffPipeline.Model;

/// <summary>All that a study found: the content of study.json, from which its report is built.</summary>
internal sealed record StudyResult(
    IReadOnlyList<SummaryRow> Summary,
    IReadOnlyList<StudyFailure> Failures,
    IReadOnlyList<string> Warnings,
    Provenance Provenance
);

/// <summary>A mean over replicates with its Monte Carlo standard error, which needs at least two.</summary>
internal sealed record Estimate(double Mean, double? Se);

/// <summary>One method on one scenario at one level. An estimate is null when no replicate defines it.</summary>
internal sealed record SummaryRow
{
    public required string Scenario { get; init; }

    public required string Method { get; init; }

    /// <summary>within, between, combined or pooled.</summary>
    public required string Level { get; init; }

    /// <summary>The replicates that succeeded.</summary>
    public required int Replicates { get; init; }

    public int Failed { get; init; }

    public Estimate? Pfer { get; init; }

    public Estimate? Fdr { get; init; }

    public Estimate? Tpr { get; init; }

    /// <summary>The share of replicates with k or more false selections, for a method that controls it.</summary>
    public Estimate? Kfwer { get; init; }

    /// <summary>What the method promises at this level; null if nothing. Only PFERs add up to a combined target.</summary>
    public Control? Control { get; init; }

    /// <summary>The mean time of a replicate.</summary>
    public double Seconds { get; init; }
}

/// <summary>The replicates of a method that failed with one message.</summary>
internal sealed record StudyFailure(string Scenario, string Method, string Level, int Replicates, string Message);
