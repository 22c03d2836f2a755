using KnockoffPipeline.Abstractions;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Hosting.Conformance;

/// <summary>What a generator must do on one kind of data.</summary>
internal sealed class GeneratorChecks
{
    // Penalised estimates shrink covariances by an amount that falls only as n^(−1/4), so moments are judged on many rows.
    private const int ManyRows = 20_000;

    // In units of correlation. Sampling error is about 0.01; the rest is room for that shrinkage.
    private const double Approximately = 0.12;
    private const double Exactly = 1e-6;

    private readonly IGenerator generator;
    private readonly Trial trial;
    private readonly Design design;
    private readonly int p;

    private GeneratorChecks(IGenerator generator, DataCase kind, Trial trial)
    {
        (this.generator, this.trial) = (generator, trial);
        var drawn = Sample.Draw(kind, 0.5, trial.Key.With("data").Open()).Design;
        design = generator is IFixedXGenerator ? Orthonormal(drawn) : drawn;
        p = design.Columns.Length;
    }

    public static IEnumerable<DataCase> Cases(PluginInfo plugin)
    {
        yield return new("plain", 300, DataCase.Plain(plugin, 5));
        if (plugin.VariableKinds.Distinct().Count() > 1)
            yield return new("factors", 300, DataCase.Mixed(plugin, 6));
        if (plugin.VariableKinds.Contains(VariableKind.Numeric))
            yield return new("cluster-centred", 600, DataCase.Mixed(plugin, 6)) { Centred = true };
    }

    public static void Run(IGenerator generator, DataCase kind, Trial trial)
    {
        var small = new GeneratorChecks(generator, kind, trial);
        var sampler = new Lazy<IKnockoffSampler>(small.Prepare);
        if (
            !trial.CheckBasics(
                seed => [.. small.Draw(sampler.Value, seed).SelectMany(column => column)],
                () => small.design.Columns
            )
        )
        {
            return;
        }

        trial.Check("the seed decides the draw", () => small.FollowsSeed(sampler.Value));
        if (generator is IFixedXGenerator fixedX)
        {
            trial.Check("S is feasible", () => small.IsFeasible(small.SolveS(fixedX)));
            trial.Check("the Gram matrix is exact", () => small.HasExactGram(small.Draw(sampler.Value, 0), small.SolveS(fixedX)));
            return;
        }

        var large = new GeneratorChecks(generator, kind with { Rows = kind.Centred ? 2 * ManyRows : ManyRows }, trial);
        var draw = new Lazy<double[][]>(() => large.Draw(large.Prepare(), 0));
        trial.Check("moments are swap-invariant", () =>
            large.KeepsMeans(draw.Value) ?? large.IsSwapInvariant(large.JointGram(draw.Value), Approximately)
        );
        if (generator.Info.KeepsKinds)
            trial.Check("column kinds are kept", () => large.KeepsKinds(draw.Value));
    }

    /// <summary>The design as a fixed-X generator gets it: projected, with orthonormal columns in each variable.</summary>
    public static Design Orthonormal(Design raw)
    {
        var project = raw.Project ?? (column => Vectors.Shift(column, -Vectors.Mean(column)));
        Array.ForEach(raw.Columns, project);
        var blocks = raw.Variables.Select(variable => raw.Columns[variable.Start..(variable.Start + variable.Width)]);
        return new Design(
            [
                .. raw.Variables.Select(variable => new Variable(
                    variable.Name,
                    VariableKind.Numeric,
                    variable.Start,
                    variable.Width
                )),
            ],
            [.. blocks.SelectMany(block => MatrixProduct.Multiply(block, new Cholesky(CrossProducts.Gram(block)).InverseUpper()))]
        )
        {
            DegreesOfFreedom = raw.DegreesOfFreedom,
            Project = project,
        };
    }

    private IKnockoffSampler Prepare() =>
        generator.Prepare(design, trial.Context(-1)) ?? throw new InvalidDataException("Prepare returned null.");

    private double[] SolveS(IFixedXGenerator fixedX) =>
        Trial.Finite(fixedX.SolveS(CrossProducts.Gram(design.Columns), trial.Context(-1)), p, "columns");

    // As the host does, this projects whatever the generator returns.
    private double[][] Draw(IKnockoffSampler sampler, int seed)
    {
        var drawn = sampler.Draw(trial.Context(seed));
        if (drawn?.Length != p)
            throw new InvalidDataException($"It returned {drawn?.Length ?? 0} columns for {p}. A matrix is an array of columns.");
        var knockoffs = Array.ConvertAll(drawn, column => Trial.Finite(column, design.Rows, "rows"));
        if (design.Project is { } project)
            Array.ForEach(knockoffs, project);
        return knockoffs;
    }

    private string? FollowsSeed(IKnockoffSampler sampler)
    {
        var (first, second) = (Draw(sampler, 0), Draw(sampler, 1));
        if (!Draw(Prepare(), 0).Zip(first).All(pair => pair.First.SequenceEqual(pair.Second)))
            return "Preparing it again with the same seed gave other knockoffs. Take randomness only from context.Random.";
        return Enumerable.Range(0, p).Any(j => first[j].SequenceEqual(second[j]))
            ? "Two seeds gave the same knockoff column. Each draw must be new, and no copy of the original."
            : null;
    }

    /// <summary>The centred cross-products of [X, X̃], scaled by the lengths of X's columns.</summary>
    private double[][] JointGram(double[][] draw)
    {
        double[][] both = [.. design.Columns, .. draw];
        var gram = CrossProducts.Gram(both, shifts: Array.ConvertAll(both, column => Vectors.Mean(column)));
        var scales = Matrices.UnitScales(gram)[..p];
        return Matrices.ScaleBothSides(gram, [.. scales, .. scales]);
    }

    private string? KeepsMeans(double[][] draw)
    {
        foreach (var (j, column) in design.Columns.Index())
        {
            var (mean, drawn) = (Vectors.Mean(column), Vectors.Mean(draw[j]));
            if (Math.Abs(drawn - mean) > Approximately * Math.Sqrt(column.Average(x => (x - mean) * (x - mean))))
                return FormattableString.Invariant($"{Owner(j).Name} has the mean {mean:G3}, but its knockoff has {drawn:G3}.");
        }

        return null;
    }

    private string? IsSwapInvariant(double[][] joint, double tolerance)
    {
        var hint = design.Project is null
            ? ""
            : " Pass the noise through Design.Project, and estimate variances with Design.DegreesOfFreedom.";
        for (var j = 0; j < p; j++)
        {
            for (var k = 0; k < p; k++)
            {
                var (one, other) = (Owner(j).Name, Owner(k).Name);
                var among = one == other ? $"variance of {one}'s knockoff" : $"covariance of the knockoffs of {one} and {other}";
                var (what, found) =
                    one != other && Math.Abs(joint[j][p + k] - joint[j][k]) > tolerance
                        ? ($"covariance of {one} with {other}'s knockoff", joint[j][p + k])
                        : (among, joint[p + j][p + k]);
                if (Math.Abs(found - joint[j][k]) > tolerance)
                {
                    return FormattableString.Invariant(
                        $"The standardised {what} is {found:G4}, and must be {joint[j][k]:G4} as for the originals.{hint}"
                    );
                }
            }
        }

        return null;
    }

    private string? IsFeasible(double[] s)
    {
        var rest = CrossProducts.Gram(design.Columns);
        for (var j = 0; j < p; j++)
        {
            Vectors.Scale(rest[j], 2);
            rest[j][j] -= s[j];
        }

        return s.Min() > 0 && new Cholesky(rest, 1e-14).IsFullRank ? null : "S and 2G − S must both be positive definite.";
    }

    private string? HasExactGram(double[][] draw, double[] s)
    {
        var joint = JointGram(draw);
        var asDeclared = Enumerable
            .Range(0, p)
            .All(j => Enumerable.Range(0, p).All(k => Math.Abs(joint[j][k] - joint[j][p + k] - (j == k ? s[j] : 0)) <= Exactly));
        return IsSwapInvariant(joint, Exactly)
            ?? (asDeclared ? null : "X'X̃ of the rows is not G − S for the S that SolveS returns.");
    }

    private string? KeepsKinds(double[][] draw)
    {
        foreach (var variable in design.Variables.Where(variable => variable.Kind != VariableKind.Numeric))
        {
            var block = draw[variable.Start..(variable.Start + variable.Width)];
            if (
                Enumerable
                    .Range(0, design.Rows)
                    .Any(i => block.Any(column => column[i] is not (0 or 1)) || block.Sum(column => column[i]) > 1)
            )
            {
                return $"It declares KeepsKinds, but the knockoff of {variable.Name} is not columns of 0 and 1 with at most one 1 a row.";
            }
        }

        return null;
    }

    private Variable Owner(int column) => design.Variables.Last(variable => variable.Start <= column);
}
