namespace KnockoffPipeline.Model;

/// <summary>A checked study, with its grids expanded.</summary>
/// <param name="Seed">With a scenario's name and a replicate's number, it fixes the data and the draws.</param>
/// <param name="Replicates">The data sets of each scenario.</param>
/// <param name="AlsoPooled">Whether methods that split by level are also run on all rows at once.</param>
/// <param name="Scenarios">How the data are made.</param>
/// <param name="Methods">How they are analysed.</param>
/// <param name="Definition">All that decides a replicate's outcome, in a canonical form.</param>
internal sealed record StudySettings(
    long Seed,
    int Replicates,
    bool AlsoPooled,
    IReadOnlyList<Scenario> Scenarios,
    IReadOnlyList<StudyMethod> Methods,
    string Definition
)
{
    /// <summary>The methods as a checkpoint of format 1 means them: <c>rule: auto</c> goes by the draws.</summary>
    public IReadOnlyList<StudyMethod> MethodsOfFormat1 { get; init; } = Methods;
}

/// <summary>How one method did at one level of one data set.</summary>
/// <param name="Method">The method's name.</param>
/// <param name="Level">A level's name, or combined.</param>
/// <param name="FalseSelections">Selected variables with no effect.</param>
/// <param name="TrueSelections">Selected variables with an effect.</param>
/// <param name="TrueEffects">All variables with an effect.</param>
/// <param name="Seconds">The time it took, counting shared draws in full.</param>
/// <param name="Error">Why it failed, if it did; the counts are then 0.</param>
/// <param name="Warning">What a plugin reported, or why the level could not be analysed.</param>
internal sealed record Tally(
    string Method,
    string Level,
    int FalseSelections,
    int TrueSelections,
    int TrueEffects,
    double Seconds,
    string? Error,
    string? Warning
);

/// <summary>All methods on one data set. Replicates count from 1.</summary>
internal sealed record Replicate(string Scenario, int Number, IReadOnlyList<Tally> Tallies)
{
    public IEnumerable<Tally> Failures => Tallies.Where(tally => tally.Error is not null);
}
