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
            if (SheetRow.Of(line, [.. Enumerable.Range(0, reader.FieldCount).Select(reader.GetValue)]) is { } row)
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

    private void Turn(int sheet)
    {
        reader.Reset();
        for (var skipped = 0; skipped < sheet; skipped++)
            reader.NextResult();
    }
}
