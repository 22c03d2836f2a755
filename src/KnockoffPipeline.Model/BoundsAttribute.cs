namespace KnockoffPipeline.Model;

/// <summary>The range outside which a stored number is refused as damaged. Without it, an <c>int</c> must not be negative.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class BoundsAttribute(double least, double greatest = double.PositiveInfinity) : Attribute
{
    public double Least { get; } = least;

    public double Greatest { get; } = greatest;
}
