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
    public double Neighbours { get; init; } = 0.5;

    /// <summary>That of a cluster's successive rows, in their parts of the columns and in their errors.</summary>
    public double Serial { get; init; }

    public int Factors { get; init; }

    public int Effects { get; init; } = 6;

    public double Within { get; init; } = 0.25;

    public double Between { get; init; } = 0.5;

    /// <summary>"normal", "counts" (mostly zeros) or "heavy" (t on 3 degrees of freedom, as are the errors).</summary>
    public string Shape { get; init; } = "normal";

    /// <summary>The effect on the response of a batch of rows, which also moves a third of the columns.</summary>
    public double Batch { get; init; }

    public Family Family { get; init; }

    public double InterceptSd { get; init; } = 0.8;

    /// <summary>Real clusters and predictors, in the place of those above. Effects are then for one standard deviation.</summary>
    public Table? Real { get; init; }

    /// <summary>The table, and the effects at each level by name.</summary>
    public (Table Table, Dictionary<string, double>[] Truth) Draw(int number)
    {
        var rng = StreamKey.FromSeed(26).With((this with { Real = null }).ToString()).With(number).Open();
        var cluster = Real?.Cluster
            ?? RefitCases.Clusters([.. Enumerable.Range(0, Clusters * Size).Select(row => (double)(row / Size))]);
        var (groups, rows) = (Core.Columns.clustering(cluster), cluster.Rows);
        var (batch, errors) = (Array.ConvertAll(rng.NormalMatrix(rows, 1)[0], Math.Sign), rng.NormalMatrix(rows, 1)[0]);
        var x = Real?.Predictors ?? Predictors(rng, batch);
        var (eta, places) = (Matrices.Pick(rng.NormalMatrix(groups.Count, 1)[0], groups.OfRow), rng.Permutation(x.Count));
        Persist(errors);
        Vectors.Scale(eta, InterceptSd);
        Dictionary<string, double>[] truth = [new(), new()];
        for (var k = 0; k < 2 * Effects; k++)
        {
            var (level, own) = (k % 2, x[places[k % x.Count]]);
            var means = Matrices.Pick(groups.Means(own.Values), groups.OfRow);
            var part = level == 1 ? means : [.. own.Values.Zip(means, (value, mean) => value - mean)];
            Vectors.Shift(part, -part.Average());
            var unit = Shape == "counts" || Real is not null ? 1 / Math.Max(0.1, Vectors.Norm(part) / Math.Sqrt(rows)) : 1;
            Vectors.AddScaled(
                eta,
                truth[level][own.Name] = (level == 0 ? Within : Between) * unit * (rng.NextCoin() ? 1 : -1),
                part
            );
        }

        double[] y = [.. eta.Select((linear, row) => Respond(rng, linear + Batch * batch[row], errors[row]))];
        var isTime = Family == Family.Cox;
        var table = new Table(cluster, new("y", isTime ? Array.ConvertAll(y, time => Math.Min(time, 3)) : y), x, [])
        {
            Family = Family,
            Event = isTime ? new("event", Array.ConvertAll(y, time => time < 3 ? 1.0 : 0)) : null,
        };
        return (table, truth);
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

    private double Tail(Rng rng) => Shape == "heavy" ? 1 / Math.Sqrt(rng.NextChiSquare(3)) : 1;

    private Column[] Predictors(Rng rng, int[] batch)
    {
        var (inner, outer) = (Part(rng, batch.Length), Part(rng, Clusters));
        Array.ForEach(inner, Persist);
        double Cell(int j, int row)
        {
            var value = inner[j][row] * Tail(rng) + outer[j][row / Size] + (Batch > 0 && j % 3 == 0 ? 0.7 * batch[row] : 0);
            return Shape == "counts" ? Math.Log(1 + Math.Floor(Math.Exp(1.5 * value - 2 - j % 4))) : value;
        }

        return [.. Enumerable.Range(0, Columns).Select(j => new Column($"x{j}", [.. batch.Select((_, row) => Cell(j, row))]))];
    }

    private double Respond(Rng rng, double linear, double error) =>
        Family switch
        {
            Family.Gaussian => linear + error * Tail(rng),
            Family.Binomial => rng.NextUniform() < 1 / (1 + Math.Exp(-linear)) ? 1 : 0,
            Family.Ordinal => Math.Clamp(Math.Round((linear + Math.Log(1 / rng.NextUniform() - 1)) / 2), -2, 2),
            Family.Poisson => Outcomes.count(Math.Exp(Math.Min(1 + linear, 8)), error),
            Family.Cox => rng.NextGamma(1) * Math.Exp(-linear),
        };

    private void Persist(double[] column)
    {
        for (var row = 0; row < column.Length; row++)
            column[row] = row % Size == 0 ? column[row] : Serial * column[row - 1] + Math.Sqrt(1 - Serial * Serial) * column[row];
    }

    private double[][] Part(Rng rng, int rows)
    {
        var (columns, factors) = (rng.NormalMatrix(rows, Columns), rng.NormalMatrix(rows, Factors));
        for (var j = 1; j < Columns; j++)
        {
            Vectors.Scale(columns[j], Math.Sqrt(1 - Neighbours * Neighbours));
            Vectors.AddScaled(columns[j], Neighbours, columns[j - 1]);
        }

        foreach (var column in Factors > 0 ? columns : [])
        {
            Vectors.AddCombination(column, 1 / Math.Sqrt(Factors), factors, rng.NormalMatrix(Factors, 1)[0]);
            Vectors.Scale(column, Math.Sqrt(0.5));
        }

        return columns;
    }
}
