using Deedle;
using KnockoffPipeline.Core;
using KnockoffPipeline.Hosting;

namespace KnockoffPipeline;

/// <summary>What a run found.</summary>
public sealed class KnockoffResult
{
    private readonly RunResult run;

    internal KnockoffResult(RunResult run, Decomposed decomposed)
    {
        this.run = run;
        Levels = [.. run.Levels.Zip(decomposed.Strata, (level, stratum) => new KnockoffLevel(level, decomposed.Data, stratum))];
    }

    /// <summary>The levels from the rows up, and then those of crossed groupings; or the pooled one.</summary>
    public IReadOnlyList<KnockoffLevel> Levels { get; }

    /// <summary>Sentences that the reader of the result should see, such as rows dropped or assumptions in doubt.</summary>
    public IReadOnlyList<string> Warnings => run.Warnings;

    /// <summary>Makes a frame with a row for each variable at each level, and the columns of selection.csv.</summary>
    public Frame<int, string> SelectionFrame() => ResultFrames.Selection(run);

    /// <summary>Makes a frame with a row for each coefficient of the model on the selected terms. It has none without a refit.</summary>
    public Frame<int, string> RefitFrame() => ResultFrames.Refit(run);

    /// <summary>Writes the files of <c>knockoff run</c>, the report included, to a folder that is created if need be.</summary>
    /// <exception cref="KnockoffInputException">The folder cannot take the results.</exception>
    public void Save(string folder) =>
        Knockoffs.WithPublicExceptions(() =>
        {
            Analysis.Save(run, folder);
            return folder;
        });
}

/// <summary>The part of the variation that a selection is about.</summary>
public enum KnockoffLevelKind
{
    /// <summary>Level 1: deviations from the cluster means.</summary>
    Within,

    /// <summary>Level 2: one row for each cluster.</summary>
    Between,

    /// <summary>All rows as they are: data without clusters, or <c>by: none</c>.</summary>
    Pooled,

    /// <summary>One row for each unit of an outer or crossed grouping.</summary>
    Grouping,
}

/// <summary>The selection at one level.</summary>
public sealed class KnockoffLevel
{
    private readonly LevelResult level;
    private readonly Dataset data;
    private readonly StratumData stratum;

    internal KnockoffLevel(LevelResult level, Dataset data, StratumData stratum)
    {
        (this.level, this.data, this.stratum) = (level, data, stratum);
        Variables = [.. level.Variables.Select(variable => new KnockoffVariable(variable))];
    }

    /// <summary>"within", "between", "pooled", or the column of an outer or crossed grouping.</summary>
    public string Name => level.Name.Name;

    /// <summary>Which level this is.</summary>
    public KnockoffLevelKind Kind =>
        level.Name switch
        {
            { Name: "within" } => KnockoffLevelKind.Within,
            { Name: "between" } => KnockoffLevelKind.Between,
            { Name: "pooled" } => KnockoffLevelKind.Pooled,
            _ => KnockoffLevelKind.Grouping,
        };

    /// <summary>The variables that were up for selection, in the order of the predictors.</summary>
    public IReadOnlyList<KnockoffVariable> Variables { get; }

    /// <summary>What is guaranteed, and under which assumptions; null if the level could not be analysed.</summary>
    public string? Guarantee => level.Guarantee;

    /// <summary>Why nothing is selected; null if something is.</summary>
    public string? WhyEmpty => level.WhyEmpty;

    /// <summary>
    /// Makes a frame of the level's own part of the data: the groupings' ids, the response, the adjusters, the candidates and
    /// any weights. Under imputation it is the first completed data set.
    /// </summary>
    public Frame<int, string> DataFrame() => LevelFrames.ofStratum(data, stratum);
}

/// <summary>The verdict on one variable at one level.</summary>
public sealed class KnockoffVariable
{
    private readonly VariableResult variable;

    internal KnockoffVariable(VariableResult variable) => this.variable = variable;

    /// <summary>The column's name.</summary>
    public string Name => variable.Name;

    /// <summary>Whether it is selected.</summary>
    public bool Selected => variable.Selected;

    /// <summary>The least target at which it is selected; null under the rules that go by draws.</summary>
    public double? AdjustedP => variable.AdjustedP;

    /// <summary>The share of draws that selected it.</summary>
    public double Frequency => variable.Frequency;

    /// <summary>Whether it is within Monte Carlo error of the threshold, so that another seed may decide otherwise.</summary>
    public bool Borderline => variable.Borderline;
}
