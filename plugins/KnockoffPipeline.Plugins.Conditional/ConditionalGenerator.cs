using KnockoffPipeline.Abstractions;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Plugins.Conditional;

/// <summary>Predicts each column from the common factors, and from the few of its most correlated columns that a scaled lasso keeps.</summary>
internal sealed class ConditionalGenerator : IConditionalGenerator
{
    public PluginInfo Info { get; } =
        new("conditional", "For more candidates than rows: each column follows from common factors and a few neighbours.");

    public IColumnModel Model(Design design, PluginContext context) => new Neighbours(design, new Rng(context.Random.NextBits()));

    private sealed class Neighbours : IColumnModel
    {
        private const int MostTried = 64,
            MostFactors = 60;

        // The lasso's residual shrinks as it goes, so it may come to want a column that is less correlated than λ.
        private const double LeastTried = 0.4;

        private readonly Design design;

        // Free of the factors, with norm 1 unless nothing is left.
        private readonly double[][] columns;
        private readonly Correlations correlations;
        private readonly double lambda;

        public Neighbours(Design design, Rng rng)
        {
            this.design = design;

            // A factor of a few columns is largely the very column that it is to predict.
            var most = design.Columns.Length <= MostTried ? 0 : Math.Min(design.DegreesOfFreedom, design.Columns.Length) / 10;
            Common = CommonFactors.Find(design.Columns, design.DegreesOfFreedom, Math.Min(MostFactors, most), rng);
            columns = Common.Length == 0 ? design.Columns : Array.ConvertAll(design.Columns, Freed);
            correlations = new Correlations(columns);
            lambda = ScaledLasso.Universal(columns.Length, design.DegreesOfFreedom);
        }

        public double[][] Common { get; }

        public double[][][] Regressors(int first, int count, PluginContext context)
        {
            var variables = design.Variables.Skip(first).Take(count).ToList();
            var (start, end) = (variables[0].Start, variables[^1].Start + variables[^1].Width);
            var strongest = correlations.Strongest(columns[start..end], MostTried + 1, LeastTried * lambda);
            return
            [
                .. variables.Select(own =>
                    Enumerable
                        .Range(own.Start, own.Width)
                        .SelectMany(j =>
                            Chosen(
                                j,
                                [
                                    .. strongest[j - start]
                                        .Where(other => other.Place < own.Start || other.Place >= own.Start + own.Width),
                                ]
                            )
                        )
                        .Distinct()
                        .Take(design.DegreesOfFreedom / 3)
                        .Select(k => columns[k])
                        .ToArray()
                ),
            ];
        }

        private IEnumerable<int> Chosen(int column, (int Place, double Size)[] others)
        {
            if (others.Length == 0 || others[0].Size <= lambda)
                return [];
            ColumnGroup[] singles = [.. others.Select((_, k) => new ColumnGroup(k, 1))];
            var fit = new ScaledLasso(Array.ConvertAll(others, other => columns[other.Place]), singles, columns[column], lambda);
            return fit.Support.Select(k => others[k].Place);
        }

        private double[] Freed(double[] column)
        {
            var rest = Matrices.ProjectOut(Common, [.. column]);
            Vectors.Scale(rest, Vectors.Norm(rest) is > 1e-6 and var norm ? 1 / norm : 0);
            return rest;
        }
    }
}
