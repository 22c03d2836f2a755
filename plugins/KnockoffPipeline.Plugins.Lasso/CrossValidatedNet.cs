using KnockoffPipeline.Abstractions;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Plugins.Lasso;

/// <summary>The cross-validated fit that <c>lasso-cv</c> and <c>elastic-net</c> share: linear, or logistic for a binary response.</summary>
internal static class CrossValidatedNet
{
    public static PluginOption FoldsOption { get; } =
        PluginOption.WholeNumber("folds", 10, 3, 100, "The number of cross-validation folds.");

    public static PluginOption LambdasOption(int usual) =>
        PluginOption.WholeNumber("lambdas", usual, 2, 10_000, "The number of penalties to try.");

    /// <summary>The coefficients of the standardised columns.</summary>
    public static double[] Fit(double[][] columns, Response response, CvOptions options, Rng rng, PluginContext context)
    {
        var folds = Folds.Draw(response.Values.Length, context.Options.WholeNumber(FoldsOption.Name), rng);
        var (coefficients, converged) =
            response.Kind == ResponseKind.Binary
                ? Logistic(columns, response, folds, options)
                : Linear(columns, response, folds, options);
        if (!converged)
            context.Warn(Contrasts.NotConverged);
        return coefficients;
    }

    private static (double[], bool) Linear(double[][] columns, Response response, Folds folds, CvOptions options)
    {
        var fit = LinearNet.CrossValidate(columns, response.Values, response.Weights, folds, options);
        return (fit.Coefficients, fit.Converged);
    }

    private static (double[], bool) Logistic(double[][] columns, Response response, Folds folds, CvOptions options)
    {
        var centred = Matrices.Copy([.. response.Covariates, .. columns]);
        foreach (var column in centred)
            Vectors.Shift(column, -Vectors.Mean(column));
        var classes = Array.ConvertAll(response.Values, value => (int)value);
        var problem = new LogisticProblem(centred, classes, 2, response.Covariates.Length);
        var (fit, converged) = LogisticCv.Run(problem, response.Weights, folds, options);
        var coefficients = fit.Coefficients[0][^columns.Length..];
        Vectors.ShiftAndMultiply(coefficients, coefficients, 0, fit.Deviations.AsSpan(^columns.Length..));
        return (coefficients, converged);
    }
}
