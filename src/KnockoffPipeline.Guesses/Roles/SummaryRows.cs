namespace KnockoffPipeline.Guesses;

/// <summary>Refuses a first or last row that holds the sums of the others, whatever it is called.</summary>
internal static class SummaryRows
{
    private const int FewestRows = 10;

    // A published total also has the parts that are rounded away or withheld.
    private const double Tolerance = 0.05;

    public static void Refuse(Sheet sheet)
    {
        var response = sheet.With(Role.Response)[0].Column;
        if (response.Categories is not null || response.Rows <= FewestRows)
            return;
        foreach (var row in new[] { 0, response.Rows - 1 }.Where(row => IsSum(response.Values, row)))
        {
            var others = sheet.Columns.Where(other =>
                other is { Kind: ColumnKind.Numbers, Plan: { IsInUse: true, Role: not Role.Response } }
            );
            if (others.FirstOrDefault(other => IsSum(other.Column.Values, row)) is { } also)
            {
                sheet.Refuse(
                    response,
                    row,
                    $"this row holds the sum of all the others, here and in {CellText.Show(also.Column.Name)}, so it is no observation. Remove it."
                );
            }
        }
    }

    // Values that are centred add up to nothing, as any one of them may be.
    private static bool IsSum(double[] values, int row)
    {
        var (sum, largest) = (0.0, 0.0);
        for (var other = 0; other < values.Length; other++)
        {
            if (other != row && !double.IsNaN(values[other]))
                (sum, largest) = (sum + values[other], Math.Max(largest, Math.Abs(values[other])));
        }

        return Math.Abs(sum) > 3 * largest && Math.Abs(values[row] - sum) <= Tolerance * Math.Abs(sum);
    }
}
