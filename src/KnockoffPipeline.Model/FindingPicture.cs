namespace KnockoffPipeline.Model;

/// <summary>The mean response along a selected column, with nothing else held equal. It holds no single row.</summary>
/// <param name="Column">The column.</param>
/// <param name="Scale">What the response is measured in.</param>
/// <param name="Within">Of deviations from the cluster means; of the rows as they are if the levels are not split.</param>
/// <param name="Between">Of the cluster means.</param>
internal sealed record FindingPicture(
    string Column,
    string Scale,
    IReadOnlyList<PictureBin> Within,
    IReadOnlyList<PictureBin> Between
)
{
    /// <summary>With more candidates than this, a run has pictures and its report a table that can be searched.</summary>
    public const int FewCandidates = 100;
}

/// <summary>Some rows or clusters with like values of a column: their means, and the standard error of the response's.</summary>
internal sealed record PictureBin(double X, double Y, double Se);
