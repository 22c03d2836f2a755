namespace KnockoffPipeline.Model;

internal enum Transform
{
    None,
    Log,
    Clr,
    Rank,
}

/// <summary>What stands in for a value below the limit of detection.</summary>
internal enum BelowLimit
{
    /// <summary>Half the feature's least positive value.</summary>
    Half,
    Zero,
}

/// <summary><c>load.features</c>: a second table, whose columns or rows are further candidates. Null means "not given".</summary>
internal sealed record FeatureSettings
{
    /// <summary>The full path, with the place of its mention.</summary>
    public ColumnName? File { get; init; }

    public string? Sheet { get; init; }

    public char? DecimalMark { get; init; }

    /// <summary>The column of <c>load.file</c> that names the samples.</summary>
    public ColumnName? Id { get; init; }

    public Transform? Transform { get; init; }

    public double? MinPrevalence { get; init; }

    public BelowLimit? BelowLimit { get; init; }
}

/// <summary>The table of features, as it was analysed.</summary>
/// <param name="File">What messages call it.</param>
/// <param name="Sha256">Its hash.</param>
/// <param name="Read">The features in it.</param>
/// <param name="Kept">Those that are candidates.</param>
/// <param name="Transform">What was done to them.</param>
/// <param name="MinPrevalence">The least share of samples in which one had to be other than zero.</param>
internal sealed record FeatureSummary(string File, string Sha256, int Read, int Kept, Transform Transform, double MinPrevalence);

/// <summary>How the features were read, so that those of new samples are put on the same scale.</summary>
/// <param name="Id">The column of the data that names the samples.</param>
/// <param name="Transform">What was done to them.</param>
/// <param name="BelowLimit">What stood in for a value below the limit of detection.</param>
/// <param name="Needed">Those of the model, or under a transform that compares them, all.</param>
internal sealed record FeatureScale(string Id, Transform Transform, BelowLimit? BelowLimit, IReadOnlyList<FeatureBasis> Needed);

/// <summary>A feature with the values that its transform goes by: what stands in for zero, or for ranks all, rising.</summary>
internal sealed record FeatureBasis(string Name, IReadOnlyList<double> Values);
