namespace KnockoffPipeline.Model;

/// <summary>The random-intercept model on the selected terms and the adjustment columns.</summary>
internal sealed record RefitResult(IReadOnlyList<RefitTerm> Terms, double? SdCluster, double SdResidual);

internal sealed record RefitTerm(string Name, Level Level, double Estimate, double Se);
