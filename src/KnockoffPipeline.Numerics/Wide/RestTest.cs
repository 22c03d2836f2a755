namespace KnockoffPipeline.Numerics;

/// <summary>What a variable's rest R says of the response. Coefficients are for the variable's orthonormal columns.</summary>
/// <param name="Estimates">(R'R)⁻¹R'e.</param>
/// <param name="Covariance">The larger of the model's and the robust one.</param>
/// <param name="Freedom">Its degrees of freedom, if the model's variance is about right.</param>
/// <param name="Satterthwaite">Those of the robust variance alone.</param>
/// <param name="Spread">The root mean square of the rest's column norms.</param>
/// <param name="Predicted">For a single column, M'e for each of the residuals, where M is the column less its rest. Otherwise zeros.</param>
/// <param name="Robust">The robust variance of R'e for a rest of norm 1.</param>
/// <param name="Dependence">The same without a correction for leverage, over the model's: about 1 for independent rows.</param>
internal sealed record RestScore(
    double[] Estimates,
    double[][] Covariance,
    double Freedom,
    double Satterthwaite,
    double Spread,
    double[] Predicted,
    double Robust,
    double Dependence
);

/// <summary>Tests variables by the part of them that the others do not predict. Safe from many threads.</summary>
internal sealed class RestTest
{
    // A rest shorter than this is rounding error: the others determine the variable.
    private const double LeastSquares = 1e-8;

    private readonly double[][] shared,
        residuals,
        freed;
    private readonly (Clustering Units, double Inflation)[] groupings;
    private readonly int freedom;

    /// <param name="shared">Columns that predict every variable.</param>
    /// <param name="residuals">Those of the response from several fits.</param>
    /// <param name="groupings">The independent units, each with a factor that takes a sum over them to a variance on all degrees of freedom.</param>
    /// <param name="freedom">Those of the space in which all columns lie.</param>
    public RestTest(double[][] shared, double[][] residuals, (Clustering Units, double Inflation)[] groupings, int freedom)
    {
        (this.shared, this.residuals, this.groupings, this.freedom) = (
            CommonFactors.Orthonormal(shared),
            residuals,
            groupings,
            freedom
        );
        freed = Array.ConvertAll(residuals, column => Matrices.ProjectOut(this.shared, [.. column]));
    }

    /// <summary>Null if nothing is left of the variable, or of the degrees of freedom.</summary>
    /// <param name="own">Its columns.</param>
    /// <param name="regressors">What else predicts it.</param>
    /// <param name="fit">The place of the residuals of a fit without it.</param>
    public RestScore? Score(double[][] own, double[][] regressors, int fit)
    {
        var near = CommonFactors.Orthonormal(Array.ConvertAll(regressors, column => Matrices.ProjectOut(shared, [.. column])));
        var rest = Array.ConvertAll(own, column => Matrices.ProjectOut(near, Matrices.ProjectOut(shared, [.. column])));
        var (gram, left) = (CrossProducts.Gram(rest), freedom - shared.Length - near.Length);
        var factor = new Cholesky(gram, LeastSquares);
        if (left - own.Length < 2 || !factor.IsFullRank || Matrices.Diagonal(gram).Min() < LeastSquares)
            return null;

        var back = factor.InverseUpper();
        var unit = Array.ConvertAll(back, column => Matrices.Apply(rest, column));
        var noise = Matrices.ProjectOut(unit, Matrices.ProjectOut(near, [.. freed[fit]]));
        var (robust, plain, degrees, effective) = Sandwich(unit, noise, (double)freedom / left);
        var model = Vectors.Dot(noise, noise) / (left - own.Length);
        var larger =
            own.Length == 1
                ?
                [
                    [Math.Max(model, robust[0][0])],
                ]
                : Matrices.MapEigenvalues(robust, value => Math.Max(model, value));
        var predicted = new double[residuals.Length];
        if (own.Length == 1)
        {
            Vectors.AddScaled(rest[0], -1, own[0]);
            Vectors.AddScaled(predicted, -1, Matrices.ApplyTransposed(residuals, rest[0]));
        }

        return new(
            Matrices.Apply(back, Matrices.ApplyTransposed(unit, residuals[fit])),
            Matrices.Congruence(larger, Matrices.Transpose(back)),
            Math.Min(degrees, left - own.Length),
            Math.Min(Math.Min(degrees, effective), left - own.Length),
            Math.Sqrt(Matrices.Diagonal(gram).Average()),
            predicted,
            Matrices.Diagonal(robust).Average(),
            plain / model
        );
    }

    // Each unit's score is raised by its share h of the rest, as in the jackknife, or as in HC2 if it is a single row. Normal rests
    // have Σh² near 3 over the units, so the degrees of freedom fall below those only where a few units hold most of the rest.
    private (double[][] Matrix, double Plain, double Freedom, double Effective) Sandwich(
        double[][] unit,
        double[] noise,
        double scale
    )
    {
        var (sum, count, effective) = (Matrices.Zeros(unit.Length, unit.Length), int.MaxValue, double.PositiveInfinity);
        var plain = 0.0;
        foreach (var (units, inflation) in groupings)
        {
            var shares = new double[units.Count];
            foreach (var column in unit)
                Vectors.AddScaled(shares, 1.0 / unit.Length, units.Sums(ClusteredDesign.Times(column, column)));
            var scores = Array.ConvertAll(unit, column => units.Sums(ClusteredDesign.Times(column, noise)));
            var weights = Array.ConvertAll(shares, share =>
                scale * inflation / Math.Max(0.01, (1 - share) * (units.Count < noise.Length ? 1 - share : 1))
            );
            Matrices.AddTo(sum, CrossProducts.Gram(scores, weights));
            plain += scale * inflation * scores.Average(own => Vectors.Dot(own, own));
            (count, effective) = (Math.Min(count, units.Count), Math.Min(effective, 1 / Vectors.Dot(shares, shares)));
        }

        return (sum, plain, Math.Min(count - 1, 3 * effective), effective);
    }
}
