namespace KnockoffPipeline.Numerics;

/// <summary>A regression of classes on columns.</summary>
/// <param name="Columns">The predictors, best centred.</param>
/// <param name="Classes">Each row's class, from 0.</param>
/// <param name="ClassCount">Two gives the binomial model; more, the multinomial with one equation a class.</param>
/// <param name="Unpenalised">How many leading columns are free of the penalty.</param>
internal sealed record LogisticProblem(double[][] Columns, int[] Classes, int ClassCount, int Unpenalised = 0);

/// <summary>
/// The logistic elastic net with glmnet's objective, penalising standardised coefficients. Each step solves a weighted
/// least-squares problem on the Gram matrix of the working set. The solver keeps its solution as the next warm start.
/// </summary>
internal sealed class LogisticNet
{
    private const int MostSteps = 2000;
    private readonly LogisticProblem problem;
    private readonly double[][] columns;
    private readonly double[] weights,
        residuals,
        penaltyScales;
    private readonly double alpha;
    private readonly double[][] linear;

    // Each equation's last working set with its Hessian. Along a path they change little and can serve again.
    private readonly (int[] Columns, double[][] Hessian)[] curvature;

    /// <summary>Starts from the null model. Rows of weight 0 are predicted but not fitted.</summary>
    public LogisticNet(LogisticProblem problem, double[] rowWeights, double alpha)
    {
        (this.problem, this.alpha) = (problem, alpha);
        var rows = problem.Classes.Length;
        columns = [Vectors.Filled(rows, 1), .. problem.Columns];
        weights = rowWeights.AsSpan().ToArray();
        Vectors.Scale(weights, 1 / Vectors.Sum(weights));
        residuals = new double[rows];
        Deviations = Array.ConvertAll(columns, StandardDeviation);
        penaltyScales = [.. Deviations.Select((sd, j) => j <= problem.Unpenalised ? 0 : sd)];
        var equations = problem.ClassCount == 2 ? 1 : problem.ClassCount;
        Coefficients = Matrices.Zeros(columns.Length, equations);
        linear = Matrices.Zeros(rows, equations);
        Probabilities = Matrices.Zeros(rows, problem.ClassCount);
        curvature = new (int[], double[][])[equations];
        UpdateProbabilities();
        Solve(double.MaxValue, 1e-9);
        for (var e = 0; e < equations; e++)
        {
            var gradient = Gradient(e);
            for (var j = 0; j < gradient.Length; j++)
                LargestLambda = Math.Max(LargestLambda, penaltyScales[j] > 0 ? Math.Abs(gradient[j]) / penaltyScales[j] : 0);
        }
    }

    /// <summary>For each equation, the intercept and then the coefficients of the columns as given.</summary>
    public double[][] Coefficients { get; }

    /// <summary>The columns' standard deviations, after a 0 for the intercept.</summary>
    public double[] Deviations { get; }

    /// <summary>For each class, its fitted probability in each row.</summary>
    public double[][] Probabilities { get; }

    /// <summary>The least λα at which all penalised coefficients are zero.</summary>
    public double LargestLambda { get; }

    /// <returns>Whether no optimality condition is violated by more than the tolerance.</returns>
    public bool Solve(double lambda, double tolerance)
    {
        var l1 = Array.ConvertAll(penaltyScales, sd => lambda * alpha * sd);
        var l2 = Array.ConvertAll(penaltyScales, sd => lambda * (1 - alpha) * sd * sd);
        for (var step = 0; step < MostSteps; step++)
        {
            var moved = false;
            for (var e = 0; e < Coefficients.Length; e++)
            {
                moved |= Improve(
                    e,
                    l1,
                    l2,
                    tolerance,
                    refresh: step > 0 && (step < 4 || step % 4 == 0),
                    frozen: lambda == double.MaxValue
                );
            }

            if (!moved)
                return true;
            if (alpha == 0 && Coefficients.Length > 1)
                CentreOverClasses();
        }

        return false;
    }

    /// <summary>The deviance under other weights, with probabilities kept from 0 and 1 as glmnet does.</summary>
    public double Deviance(double[] rowWeights)
    {
        var sum = 0.0;
        for (var i = 0; i < rowWeights.Length; i++)
        {
            if (rowWeights[i] > 0)
                sum -= 2 * rowWeights[i] * Math.Log(Math.Clamp(Probabilities[problem.Classes[i]][i], 1e-5, 1 - 1e-5));
        }

        return sum;
    }

    // Adding the same to every class's equation changes no probability, so steps on one class at a time would take very long
    // to find the amount that the ridge prefers.
    private void CentreOverClasses()
    {
        var share = Vectors.Filled(Coefficients.Length, 1.0 / Coefficients.Length);
        foreach (var equations in new[] { Coefficients, linear })
        {
            var mean = Matrices.Apply(equations, share);
            foreach (var equation in equations)
                Vectors.AddScaled(equation, -1, mean);
        }
    }

    // One proximal Newton step on an equation; false if it is optimal already.
    private bool Improve(int equation, double[] l1, double[] l2, double tolerance, bool refresh, bool frozen)
    {
        var b = Coefficients[equation];
        var gradient = Gradient(equation);
        var working = new List<int>();
        var worst = 0.0;
        for (var j = 0; j < (frozen ? problem.Unpenalised + 1 : b.Length); j++)
        {
            var violation =
                b[j] == 0 ? Math.Abs(gradient[j]) - l1[j] : Math.Abs(gradient[j] - l2[j] * b[j] - Math.CopySign(l1[j], b[j]));
            if ((j > 0 && Deviations[j] == 0) || (j > 0 && b[j] == 0 && violation <= 0))
                continue;
            working.Add(j);
            worst = Math.Max(worst, violation / Unit(j));
        }

        if (worst <= tolerance)
            return false;
        if (refresh || !working.SequenceEqual(curvature[equation].Columns ?? []))
            curvature[equation] = Hessian(equation, [.. working]);
        TakeStep(equation, NewtonStep(equation, gradient, l1, l2, worst / 20));
        return true;
    }

    private double Unit(int column) => column == 0 ? 1 : Deviations[column];

    // The Hessian is kept for the standardised columns, so that one tolerance suits them all.
    private (int[], double[][]) Hessian(int equation, int[] working)
    {
        var fitted = Probabilities[ClassOf(equation)];
        var variances = new double[fitted.Length];
        for (var i = 0; i < variances.Length; i++)
            variances[i] = weights[i] * Math.Max(fitted[i] * (1 - fitted[i]), 1e-9);
        var gram = CrossProducts.Gram(Array.ConvertAll(working, j => columns[j]), variances);
        return (working, Matrices.ScaleBothSides(gram, Array.ConvertAll(working, j => 1 / Unit(j))));
    }

    private double[] NewtonStep(int equation, double[] gradient, double[] l1, double[] l2, double tolerance)
    {
        var (working, hessian) = curvature[equation];
        var b = Coefficients[equation];
        var next = Array.ConvertAll(working, j => b[j] * Unit(j));
        var products = Matrices.Apply(hessian, next);
        Vectors.AddScaled(products, 1, Array.ConvertAll(working, j => gradient[j] / Unit(j)));
        var ridge = Array.ConvertAll(working, j => l2[j] / (Unit(j) * Unit(j)));
        if (alpha == 0)
        {
            var ridged = Matrices.Copy(hessian);
            for (var k = 0; k < ridge.Length; k++)
                ridged[k][k] += ridge[k];
            next = new Cholesky(ridged).Solve(products);
        }
        else
        {
            // An unfinished inner solve is still a descent step; the outer loop judges convergence.
            var lasso = Array.ConvertAll(working, j => l1[j] / Unit(j));
            _ = CoordinateDescent.Solve(new GramProblem(hessian, products), lasso, ridge, next, tolerance, 500);
        }

        var step = new double[b.Length];
        for (var k = 0; k < working.Length; k++)
            step[working[k]] = next[k] / Unit(working[k]) - b[working[k]];
        return step;
    }

    private void TakeStep(int equation, double[] step)
    {
        // Far from the optimum the quadratic overshoots, so no row's log-odds may change by more than this.
        const double longest = 4;
        var change = Matrices.Apply(columns, step);
        var largest = 0.0;
        for (var i = 0; i < change.Length; i++)
            largest = Math.Max(largest, weights[i] > 0 ? Math.Abs(change[i]) : 0);
        var share = Math.Min(1, longest / largest);
        Vectors.AddScaled(Coefficients[equation], share, step);
        Vectors.AddScaled(linear[equation], share, change);
        UpdateProbabilities();
    }

    private int ClassOf(int equation) => problem.ClassCount == 2 ? 1 : equation;

    private double[] Gradient(int equation)
    {
        var own = ClassOf(equation);
        var fitted = Probabilities[own];
        for (var i = 0; i < residuals.Length; i++)
            residuals[i] = weights[i] * ((problem.Classes[i] == own ? 1 : 0) - fitted[i]);
        return Matrices.ApplyTransposed(columns, residuals);
    }

    private void UpdateProbabilities()
    {
        for (var i = 0; i < residuals.Length; i++)
        {
            if (problem.ClassCount == 2)
            {
                Probabilities[1][i] = 1 / (1 + Math.Exp(-linear[0][i]));
                Probabilities[0][i] = 1 - Probabilities[1][i];
                continue;
            }

            double top = double.MinValue,
                total = 0;
            foreach (var scores in linear)
                top = Math.Max(top, scores[i]);
            for (var k = 0; k < linear.Length; k++)
                total += Probabilities[k][i] = Math.Exp(linear[k][i] - top);
            foreach (var fitted in Probabilities)
                fitted[i] /= total;
        }
    }

    private double StandardDeviation(double[] column)
    {
        var mean = Vectors.Dot(column, weights);
        Vectors.ShiftAndMultiply(residuals, column, mean, weights);
        var variance = Vectors.Dot(residuals, column);
        return variance > 1e-10 * mean * mean ? Math.Sqrt(variance) : 0;
    }
}
