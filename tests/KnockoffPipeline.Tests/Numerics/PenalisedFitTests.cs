using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Tests;

/// <summary>The solvers against glmnet and glasso, and against their own optimality conditions.</summary>
public class PenalisedFitTests
{
    private static readonly Oracle Data = Oracle.Data;
    private static readonly int[] Predictors = [.. Enumerable.Range(1, Data.X.Length)];

    public static TheoryData<int> Fits => [.. Enumerable.Range(0, Data.Fits.Length)];

    public static TheoryData<int> Choices => [.. Enumerable.Range(0, Data.Choices.Length)];

    [Theory]
    [MemberData(nameof(Fits))]
    public void Coefficients_match_glmnet_and_are_optimal(int index)
    {
        var fit = Data.Fits[index];
        var weights = Weights(fit.Weighted);

        var (slopes, residuals) = fit.Family == "gaussian" ? Linear(fit, weights) : Logistic(fit, weights);

        Assert.Contains(slopes.SelectMany(equation => equation), slope => slope != 0);
        Close.To(Array.ConvertAll(fit.Coefficients, equation => equation[1..]), slopes, 1e-5);
        var ridge = (1 - fit.Alpha) / (fit.Family == "gaussian" ? Deviation(Data.Responses["gaussian"], weights) : 1);
        foreach (var (equation, residual) in slopes.Zip(residuals))
        {
            double[] scales = [.. Data.X.Select(column => Deviation(column, weights))];
            var b = equation.Zip(scales, (slope, scale) => slope * scale).ToArray();
            var gradient = Data.X.Select(
                (column, j) =>
                    Vectors.Mean([.. column.Zip(residual, (x, r) => x * r)], weights) / scales[j] - fit.Lambda * ridge * b[j]
            );
            AssertOptimal([.. gradient], b, fit.Lambda * fit.Alpha, 1e-7);
        }
    }

    [Theory]
    [MemberData(nameof(Choices))]
    public void Cross_validation_chooses_as_glmnet_does(int index)
    {
        var choice = Data.Choices[index];
        var folds = new Folds(Data.Fold, 5);
        foreach (var (expected, oneStandardError) in new[] { (choice.Min, false), (choice.Se, true) })
        {
            var options = new CvOptions(choice.Alpha, 30, 0.01, oneStandardError);
            var linear = LinearNet.CrossValidate(Data.X, Data.Responses["gaussian"], Weights(choice.Weighted), folds, options);

            double[][] slopes =
                choice.Family == "gaussian"
                    ?
                    [
                        [.. linear.Coefficients.Zip(linear.Scales, (b, scale) => b * scale)],
                    ]
                    :
                    [
                        .. LogisticCv
                            .Run(Classes(choice.Family), Weights(choice.Weighted), folds, options)
                            .Fit.Coefficients.Select(b => b[1..]),
                    ];

            Close.To(Array.ConvertAll(expected, equation => equation[1..]), slopes, 1e-3);
        }
    }

    [Theory]
    [InlineData(200, 30, 0.95)]
    [InlineData(15, 40, 0.5)]
    public void The_exact_path_is_optimal_throughout_with_copies_and_more_columns_than_rows(int rows, int columns, double rho)
    {
        for (ulong seed = 0; seed < 20; seed++)
        {
            var problem = RandomProblem(new Rng(seed), rows, columns, rho, copy: true);

            var path = LassoHomotopy.Trace(problem, problem.LargestLambda / 2000);

            Assert.True(path.Converged);
            foreach (var lambda in LambdaGrid.Geometric(problem.LargestLambda, 1.0 / 2000, 25))
                AssertOptimal(problem.Gradient(path.At(lambda)), path.At(lambda), lambda, 1e-6);
        }
    }

    [Fact]
    public void The_group_lasso_of_single_columns_is_the_lasso()
    {
        var problem = RandomProblem(new Rng(1), 100, 20, 0.98, copy: false);
        var (b, lambda) = (new double[20], problem.LargestLambda / 100);

        Assert.True(GroupLasso.Solve(problem, [.. Enumerable.Range(0, 20).Select(j => new ColumnGroup(j, 1))], lambda, b, 1e-12));

        Close.To(LassoHomotopy.Trace(problem, lambda).At(lambda), b, 1e-7);
    }

    [Fact]
    public void The_group_lasso_meets_its_optimality_conditions()
    {
        var raw = RandomProblem(new Rng(2), 100, 12, 0.6, copy: false);
        ColumnGroup[] groups = [new(0, 3), new(3, 1), new(4, 4), new(8, 2), new(10, 2)];
        var basis = Matrices.BlockDiagonal([
            .. groups.Select(group => new Cholesky(Matrices.Block(raw.Gram, group.Start, group.Width)).InverseUpper()),
        ]);
        var problem = new GramProblem(Matrices.Congruence(raw.Gram, basis), Matrices.ApplyTransposed(basis, raw.Products));
        var (b, lambda) = (new double[12], problem.LargestLambda / 8);

        Assert.True(GroupLasso.Solve(problem, groups, lambda, b, 1e-12));

        var gradient = problem.Gradient(b);
        var norms = groups.Select(group => Vectors.Norm(b.AsSpan(group.Start, group.Width))).ToList();
        Assert.Contains(0, norms);
        Assert.True(norms[0] > 0);
        foreach (var ((start, width), norm) in groups.Zip(norms))
        {
            if (norm == 0)
            {
                Assert.True(Vectors.Norm(gradient.AsSpan(start, width)) <= lambda * Math.Sqrt(width));
            }
            else
            {
                Close.To(
                    Array.ConvertAll(b[start..(start + width)], value => lambda * Math.Sqrt(width) * value / norm),
                    gradient[start..(start + width)],
                    1e-9
                );
            }
        }
    }

    [Fact]
    public void A_solver_that_runs_out_of_sweeps_says_so()
    {
        var problem = RandomProblem(new Rng(1), 100, 20, 0.98, copy: false);

        Assert.False(CoordinateDescent.Solve(problem, new double[20], new double[20], new double[20], 1e-9, sweeps: 3));
        Assert.False(GroupLasso.Solve(problem, [new(0, 1), new(1, 1)], 0, new double[20], 1e-9, sweeps: 3));
    }

    [Fact]
    public void The_graphical_lasso_matches_glasso_and_is_optimal()
    {
        var correlation = Designs.Correlation(Data.X);
        var solver = new GraphicalLasso(correlation);
        foreach (var graph in Data.Graphs)
        {
            Assert.True(solver.Solve(graph.Penalty, 1e-11));

            var precision = solver.Precision();
            Close.To(graph.Precision, precision, 1e-5);
            foreach (var (j, fitted) in new Cholesky(precision).Inverse().Index())
            {
                var gap = fitted.Zip(correlation[j], (a, b) => a - b).ToList();
                Assert.Equal(0, gap[j], 1e-8);
                AssertOptimal([.. gap.Where((_, i) => i != j)], [.. precision[j].Where((_, i) => i != j)], graph.Penalty, 1e-8);
            }
        }
    }

    private static void AssertOptimal(double[] gradient, double[] b, double lambda, double tolerance) =>
        Close.To(
            [.. gradient.Select((g, j) => b[j] == 0 ? Math.Clamp(g, -lambda, lambda) : Math.CopySign(lambda, b[j]))],
            gradient,
            tolerance
        );

    private static GramProblem RandomProblem(Rng rng, int rows, int columns, double rho, bool copy)
    {
        var x = Designs.Normal(rng, rows, columns + 1, rho);
        x[^1] = Matrices.Apply([x[0], x[3], rng.NormalMatrix(rows, 1)[0]], [1, -1, 1]);
        x[5] = copy ? x[0] : x[5];
        var all = Designs.Correlation(x);
        return new GramProblem(Matrices.Block(all, 0, columns), all[^1][..^1], 1);
    }

    private static double[] Weights(bool weighted) => weighted ? Data.Weights : Vectors.Filled(Data.Weights.Length, 1);

    private static double Deviation(double[] x, double[] weights) =>
        Math.Sqrt(Vectors.Mean(Array.ConvertAll(x, value => value * value), weights) - Math.Pow(Vectors.Mean(x, weights), 2));

    private static LogisticProblem Classes(string family) =>
        new(
            Array.ConvertAll(Data.X, column => Array.ConvertAll(column, value => value - column.Average())),
            Array.ConvertAll(Data.Responses[family], value => (int)value),
            family == "binomial" ? 2 : 3
        );

    private static (double[][] Slopes, double[][] Residuals) Linear(Oracle.Fit fit, double[] weights)
    {
        var y = Data.Responses["gaussian"];
        var gram = CrossProducts.Gram([Vectors.Filled(y.Length, 1), .. Data.X, y], weights);
        var scale = new Standardisation(gram, Predictors, Predictors.Length + 1);
        var path = LinearNet.Path(scale.Problem(gram), [fit.Lambda], fit.Alpha, 1e-12);
        Assert.True(path.Converged);
        double[] slopes = [.. path.At(fit.Lambda).Zip(scale.Scales, (b, factor) => b * factor)];
        double[] residuals = [.. y.Zip(Matrices.Apply(Data.X, slopes), (observed, fitted) => observed - fitted)];
        Vectors.Shift(residuals, -Vectors.Mean(residuals, weights));
        return ([slopes], [residuals]);
    }

    private static (double[][] Slopes, double[][] Residuals) Logistic(Oracle.Fit fit, double[] weights)
    {
        var problem = Classes(fit.Family);
        var net = new LogisticNet(problem, weights, fit.Alpha);
        Assert.True(net.Solve(fit.Lambda, 1e-10));
        var residuals = net.Probabilities.Select(
            (fitted, k) => fitted.Select((chance, i) => (problem.Classes[i] == k ? 1 : 0) - chance).ToArray()
        );
        return (Array.ConvertAll(net.Coefficients, b => b[1..]), [.. residuals.TakeLast(net.Coefficients.Length)]);
    }
}
