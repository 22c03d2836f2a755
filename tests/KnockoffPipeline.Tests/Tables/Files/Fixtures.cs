using KnockoffPipeline.Formats;
using KnockoffPipeline.Guesses;
using KnockoffPipeline.Model;

namespace KnockoffPipeline.Tests;

/// <summary>Files that other programs wrote, and their columns before any has a role.</summary>
internal static class Fixtures
{
    public static string PathOf(string name) => Repository.PathOf($"tests/oracles/tables/{name}");

    public static byte[] Bytes(string name) => File.ReadAllBytes(PathOf(name));

    public static List<Column> Columns(string path, params string[] except)
    {
        var load = new LoadSettings { NotMissing = ["Refused"] };
        using var source = TableFiles.Open(path, load, CancellationToken.None);
        var plans = source
            .Headers.Select((name, index) => new ColumnPlan(index, name, name.Length == 0, Role.Predictor, DeclaredType.None, []))
            .Where(plan => !except.Contains(plan.Name));
        return new ColumnReader(source, load, new Problems(), new ParallelOptions { MaxDegreeOfParallelism = 1 }, new Room())
            .Read([.. plans])
            .ConvertAll(typed => typed.Column);
    }

    /// <summary>A line a column, with its labels in order.</summary>
    public static string Show(IEnumerable<Column> columns) =>
        string.Join(
            '\n',
            columns.Select(column =>
                $"{column.Name} [{string.Join('|', column.Categories ?? [])}] {string.Join(' ', column.Values.Select(NumberText.Format))}"
            )
        );
}
