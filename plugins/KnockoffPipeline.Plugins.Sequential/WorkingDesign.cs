using KnockoffPipeline.Abstractions;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Plugins.Sequential;

/// <summary>A design as the regressions see it: centred, with numeric columns as normal scores if asked.</summary>
internal sealed class WorkingDesign
{
    private readonly NormalScores?[] scores;

    public WorkingDesign(Design design, OptionValues options)
    {
        Original = design;
        Units =
        [
            .. design.Variables.SelectMany(variable =>
                variable.Kind == VariableKind.Numeric
                    ? Enumerable
                        .Range(variable.Start, variable.Width)
                        .Select(j => new Variable(variable.Name, variable.Kind, j, 1))
                    : [variable]
            ),
        ];
        scores = new NormalScores?[design.Columns.Length];
        foreach (var unit in Units.Where(unit => unit.Kind == VariableKind.Numeric && options.Flag(NormalScores.Option.Name)))
            scores[unit.Start] = NormalScores.Of(design.Columns[unit.Start], design.Project);
        Columns = Matrices.Copy([.. design.Columns.Select((column, j) => scores[j]?.Scores ?? column)]);
        Means = Array.ConvertAll(Columns, column => Vectors.Mean(column));
        for (var j = 0; j < Columns.Length; j++)
            Vectors.Shift(Columns[j], -Means[j]);
    }

    public Design Original { get; }

    /// <summary>What one regression samples: a numeric column, or all the dummies of a variable.</summary>
    public Variable[] Units { get; }

    public double[][] Columns { get; }

    public double[] Means { get; }

    /// <summary>Each row's category of a binary or categorical unit, 0 being the reference.</summary>
    public int[] Classes(Variable unit)
    {
        var classes = new int[Original.Rows];
        for (var k = 0; k < unit.Width; k++)
        {
            for (var i = 0; i < classes.Length; i++)
                classes[i] += (k + 1) * (int)Original.Columns[unit.Start + k][i];
        }

        return classes;
    }

    /// <summary>Takes centred knockoffs back to the design's own scale, in place.</summary>
    public double[][] Restore(double[][] knockoffs)
    {
        foreach (var unit in Units)
        {
            for (var j = unit.Start; j < unit.Start + unit.Width; j++)
            {
                Vectors.Shift(knockoffs[j], Means[j]);
                scores[j]?.Restore(knockoffs[j]);
                if (unit.Kind != VariableKind.Numeric)
                    knockoffs[j] = Array.ConvertAll(knockoffs[j], value => value > 0.5 ? 1.0 : 0);
            }
        }

        return knockoffs;
    }
}
