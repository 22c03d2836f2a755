using KnockoffPipeline.Core;
using KnockoffPipeline.Model;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Tests;

/// <summary>Wide data that the simulator did not make. Each column is a cluster's part plus a row's, of one make.</summary>
internal sealed record WideData
{
    public int Clusters { get; init; } = 100;

    public int Size { get; init; } = 4;

    public int Columns { get; init; } = 500;

    /// <summary>The correlation of neighbours, beside that from the common factors.</summary>
    public double Serial { get; init; } = 0.5;

    public int Factors { get; init; }

    public int Effects { get; init; } = 6;

    public double Within { get; init; } = 0.25;

    public double Between { get; init; } = 0.5;

    /// <summary>"normal", "counts" (mostly zeros) or "heavy" (t on 3 degrees of freedom, as are the errors).</summary>
    public string Shape { get; init; } = "normal";

    /// <summary>The effect on the response of a batch of rows, which also moves a third of the columns.</summary>
    public double Batch { get; init; }

    public Family Family { get; init; }

    /// <summary>The table, and the effects at each level by name.</summary>
    public (Table Table, Dictionary<string, double>[] Truth) Draw(int number)
    {
        var (rng, rows) = (StreamKey.FromSeed(26).With(ToString()).With(number).Open(), Clusters * Size);
        var groups = new Clustering([.. Enumerable.Range(0, rows).Select(row => row / Size)], Clusters);
        var (inner, outer, batch) = (
            Part(rng, rows),
            Part(rng, Clusters),
            rng.NormalMatrix(rows, 1)[0].Select(Math.Sign).ToArray()
        );
        double Tail() => Shape == "heavy" ? 1 / Math.Sqrt(rng.NextChiSquare(3)) : 1;
        double Cell(int j, int row)
        {
            var value = inner[j][row] * Tail() + outer[j][row / Size] + (Batch > 0 && j % 3 == 0 ? 0.7 * batch[row] : 0);
            return Shape == "counts" ? Math.Log(1 + Math.Floor(Math.Exp(1.5 * value - 2 - j % 4))) : value;
        }

        double[][] x =
        [
            .. Enumerable.Range(0, Columns).Select(j => Enumerable.Range(0, rows).Select(row => Cell(j, row)).ToArray()),
        ];
        var (eta, places) = (Matrices.Pick(rng.NormalMatrix(Clusters, 1)[0], groups.OfRow), rng.Permutation(Columns));
        Vectors.Scale(eta, 0.8);
        Dictionary<string, double>[] truth =
        [
            [],
            [],
        ];
        for (var k = 0; k < 2 * Effects; k++)
        {
            var (level, j) = (k % 2, places[k % Columns]);
            var means = Matrices.Pick(groups.Means(x[j]), groups.OfRow);
            var part = level == 1 ? means : [.. x[j].Zip(means, (value, mean) => value - mean)];
            var unit = Shape == "counts" ? 1 / Math.Max(0.1, Math.Sqrt(Vectors.SquaresAbout(part, part.Average()) / rows)) : 1;
            Vectors.AddScaled(
                eta,
                truth[level][$"x{j}"] = (level == 0 ? Within : Between) * unit * (rng.NextCoin() ? 1 : -1),
                part
            );
        }

        double Respond(double linear) =>
            Family switch
            {
                Family.Gaussian => linear + rng.NextNormal() * Tail(),
                Family.Binomial => rng.NextUniform() < 1 / (1 + Math.Exp(-linear)) ? 1 : 0,
                Family.Ordinal => Math.Clamp(Math.Round((linear + Math.Log(1 / rng.NextUniform() - 1)) / 2), -2, 2),
                Family.Poisson => MathNet.Numerics.Distributions.Poisson.Sample(
                    new Random(rng.NextIndex(int.MaxValue)),
                    Math.Exp(1 + linear)
                ),
                _ => rng.NextGamma(1) * Math.Exp(-linear),
            };
        double[] y = [.. eta.Select((linear, row) => Respond(linear + Batch * batch[row]))];
        var table = new Table(
            RefitCases.Clusters([.. groups.OfRow.Select(id => (double)id)]),
            new("y", y),
            [.. x.Select((own, j) => new Column($"x{j}", own))],
            []
        )
        {
            Family = Family,
            Event = Family == Family.Cox ? new("event", Array.ConvertAll(y, time => time < 3 ? 1.0 : 0)) : null,
        };
        return (
            Family == Family.Cox ? table with { Response = table.Response.Map((time, _) => Math.Min(time, 3)) } : table,
            truth
        );
    }

    /// <summary>For each run, the two levels with their effects.</summary>
    public List<(LevelResult Level, Dictionary<string, double> Truth)[]> Run(
        int runs,
        string stages = "",
        bool explain = false
    ) =>
        [
            .. from number in Enumerable.Range(0, runs)
            let drawn = Draw(number)
            select Pipeline
                .run(Stages.Context(number, explain: explain), Stages.Settings(stages), [], drawn.Table)
                .Levels.Zip(drawn.Truth)
                .ToArray(),
        ];

    /// <summary>One level's PFER and share of effects found at a target, which the runs need not have had.</summary>
    public static (Estimate Pfer, Estimate Tpr) Rates(
        IEnumerable<(LevelResult Level, Dictionary<string, double> Truth)> runs,
        double target
    )
    {
        Estimate Mean(bool ofTrue) =>
            StudySummary.estimate([
                .. runs.Select(run =>
                    run.Level.Variables.Count(own =>
                        own.AdjustedP <= target && own.Members.Append(own.Name).Any(run.Truth.ContainsKey) == ofTrue
                    ) / (ofTrue ? Math.Max(1.0, run.Truth.Count) : 1)
                ),
            ]);
        return (Mean(false), Mean(true));
    }

    private double[][] Part(Rng rng, int rows)
    {
        var (columns, factors) = (rng.NormalMatrix(rows, Columns), rng.NormalMatrix(rows, Factors));
        for (var j = 1; j < Columns; j++)
        {
            Vectors.Scale(columns[j], Math.Sqrt(1 - Serial * Serial));
            Vectors.AddScaled(columns[j], Serial, columns[j - 1]);
        }

        foreach (var column in Factors > 0 ? columns : [])
        {
            Vectors.AddCombination(column, 1 / Math.Sqrt(Factors), factors, rng.NormalMatrix(Factors, 1)[0]);
            Vectors.Scale(column, Math.Sqrt(0.5));
        }

        return columns;
    }
}
