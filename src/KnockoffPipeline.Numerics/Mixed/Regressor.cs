using System.Runtime.CompilerServices;

namespace KnockoffPipeline.Numerics;

/// <summary>A column of a model, as a view of a column of the data: neither dummies nor parts are ever stored by row.</summary>
/// <param name="Values">Numbers, or category codes.</param>
/// <param name="Category">The code that the dummy marks, or −1 to take the numbers as they are.</param>
/// <param name="Within">Whether it includes the deviations from the cluster means.</param>
/// <param name="Between">Whether it includes the cluster means. With both parts it is the column itself.</param>
internal sealed record Regressor(double[] Values, int Category, bool Within, bool Between)
{
    public double At(int row) => Read(Values[row], Category);

    /// <summary>target += factor · (column − centre).</summary>
    public void AddTo(double[] target, double factor, double centre)
    {
        var (values, category) = (Values, Category);
        for (var i = 0; i < target.Length; i++)
            target[i] += factor * (Read(values[i], category) - centre);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Read(double value, int category) =>
        category < 0 ? value
        : value == category ? 1
        : 0;
}
