using KnockoffPipeline.Abstractions;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Hosting.Conformance;

/// <summary>What a conditional generator must do on one kind of data, whose neighbouring variables are correlated at 0.5.</summary>
internal sealed class ColumnModelChecks(IConditionalGenerator generator, DataCase kind, Trial trial)
{
    private readonly Design design = GeneratorChecks.Orthonormal(Sample.Draw(kind, 0.5, trial.Key.With("data").Open()).Design);

    public static DataCase[] Cases { get; } = [new("wide", 300, [.. Enumerable.Repeat(VariableKind.Numeric, 400)])];

    public void Run()
    {
        var model = new Lazy<IColumnModel>(() => generator.Model(design, trial.Context(-1)));
        double[][] Rests(int seed, int count)
        {
            var regressors = model.Value.Regressors(0, count, trial.Context(seed));
            if (regressors?.Length != count)
            {
                throw new InvalidDataException(
                    $"It returned {regressors?.Length ?? 0} sets of regressors for {count} variables."
                );
            }

            return [.. regressors.Select((own, j) => Rest(j, [.. model.Value.Common, .. own]))];
        }

        if (!trial.CheckBasics(seed => [.. Rests(seed, 8).SelectMany(rest => rest)], () => design.Columns))
            return;
        var rests = new Lazy<double[][]>(() => Rests(0, 100));
        trial.Check("each variable has a rest", () =>
            rests.Value.Min(rest => Vectors.Norm(rest)) > 0.1
                ? null
                : "A variable's regressors determine it. They must not hold its own columns."
        );
        trial.Check("a rest is unrelated to the other variables", () =>
            rests.Value.Select((rest, j) => Vectors.Dot(rest, design.Columns[j + 1]) / Vectors.Norm(rest)).Average()
                is var mean
                    and (> 0.1 or < -0.1)
                ? $"Its mean correlation with the next variable is {mean:0.00}, so that variable's effect would pass for its own."
                : null
        );
    }

    private double[] Rest(int column, double[][] regressors)
    {
        var basis = CommonFactors.Orthonormal(Array.ConvertAll(regressors, one => Trial.Finite(one, design.Rows, "rows")));
        return Matrices.ProjectOut(basis, [.. design.Columns[column]]);
    }
}
