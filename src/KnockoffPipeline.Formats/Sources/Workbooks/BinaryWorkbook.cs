using System.Text;
using ExcelDataReader;

namespace KnockoffPipeline.Formats;

/// <summary>A workbook in one of Excel's binary formats, xls and xlsb.</summary>
internal sealed class BinaryWorkbook : IWorkbook
{
    private readonly IExcelDataReader reader;

    public BinaryWorkbook(Stream stream)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        reader = ExcelReaderFactory.CreateReader(stream);
        var sheets = new List<(string, bool)>();
        do sheets.Add((reader.Name, reader.VisibleState is null or "visible"));
        while (reader.NextResult());
        Sheets = sheets;
    }

    public IReadOnlyList<(string Name, bool Visible)> Sheets { get; }

    public IEnumerable<SheetRow> Rows(int sheet)
    {
        Turn(sheet);
        for (var line = 1; reader.Read(); line++)
        {
            if (SheetRow.Of(line, [.. Enumerable.Range(0, reader.FieldCount).Select(Value)]) is { } row)
                yield return row;
        }
    }

    public (int Rows, List<MergedCells> Merges) Outline(int sheet)
    {
        Turn(sheet);
        var merges = (reader.MergeCells ?? []).Select(range => new MergedCells(
            range.FromColumn,
            range.FromRow + 1,
            range.ToRow + 1
        ));
        return (reader.RowCount, [.. merges]);
    }

    // The library makes a date of a time of day, too. As in xlsx, that stays a fraction of a day.
    private object? Value(int column) =>
        reader.GetValue(column) switch
        {
            DateTime time when reader.GetNumberFormatString(column) is { } format && !XlsxValues.ShowsDate(format) => time.Year
                < 1900
            || time.Date == new DateTime(1904, 1, 1)
                ? time.TimeOfDay.TotalDays
                : time.ToOADate(),
            var other => other,
        };

    private void Turn(int sheet)
    {
        reader.Reset();
        for (var skipped = 0; skipped < sheet; skipped++)
            reader.NextResult();
    }
}
