namespace KnockoffPipeline.Guesses;

internal enum Concern
{
    /// <summary>Row numbers, ids, free text or nothing at all.</summary>
    NoPredictor,

    /// <summary>Groups that hold the clusters or lie in them, such as the schools of children.</summary>
    Nested,

    /// <summary>Groups in each of which the clusters' ids start again.</summary>
    Restart,

    /// <summary>Groups that cut across the clusters, such as the items of a test.</summary>
    Crossed,

    /// <summary>An amount that shows groups of clusters which no column names.</summary>
    UnnamedGrouping,

    Time,

    /// <summary>The response of another row of the cluster.</summary>
    Lag,

    /// <summary>The response under another coding, a summary of it, or another draw of it.</summary>
    Copy,

    /// <summary>Numbers the copies of a table that stand one below the other.</summary>
    Stack,

    /// <summary>A sampling weight, or the count of equal rows.</summary>
    Weight,

    /// <summary>Says where the response, a time, is censored.</summary>
    Event,

    /// <summary>The time from which a row is at risk.</summary>
    Start,

    /// <summary>Numbers that may be labels.</summary>
    Labels,

    ManyCategories,

    MissingCode,
}

/// <summary>Something to know about a column.</summary>
/// <param name="Concern">What kind of thing.</param>
/// <param name="Clause">A clause about the column, such as "it numbers the rows".</param>
internal sealed record Remark(Concern Concern, string Clause)
{
    /// <summary>Whether it is no predictor unless the pipeline says so.</summary>
    public bool Disqualifies { get; init; }

    /// <summary>Whether the values fit an ordinary predictor as well, so that its role is only offered.</summary>
    public bool IsUnsure { get; init; }

    /// <summary>The likely codes, for <see cref="Concern.MissingCode"/>.</summary>
    public IReadOnlyList<string> Codes { get; init; } = [];

    /// <summary>Whether it says what the column is to the design, and so outweighs what its values alone suggest.</summary>
    public bool IsOfDesign => Concern is > Concern.NoPredictor and < Concern.Labels;

    public static Remark NoPredictor(string clause) => new(Concern.NoPredictor, clause) { Disqualifies = true };
}
