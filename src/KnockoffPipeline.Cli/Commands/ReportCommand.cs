using System.CommandLine;
using KnockoffPipeline.Formats;
using KnockoffPipeline.Reporting;

namespace KnockoffPipeline.Cli;

/// <summary><c>knockoff report DIR</c>.</summary>
internal static class ReportCommand
{
    public static Command Create()
    {
        var folder = new Argument<string>("DIR")
        {
            Description = "A folder that holds result.json or study.json, or one of these files.",
        };
        return new Command("report", "Rebuild report.html and its plots from stored results, without the data.") { folder }.Does(
            (parsed, _) =>
            {
                Console.WriteLine(Terminal.Safe(Rebuild(parsed.GetRequiredValue(folder))));
                return ExitStatus.Done;
            }
        );
    }

    /// <summary>Writes the report beside the stored result, and returns its path.</summary>
    public static string Rebuild(string path)
    {
        var stored = Locate(path);
        var folder = Path.GetDirectoryName(stored) is { Length: > 0 } parent ? parent : ".";
        var isStudy = Path.GetFileName(stored) == StudyJson.FileName;
        ResultFolder.Save(folder, isStudy ? StudyReport.Render(StudyJson.Read(stored)) : RunReport.Render(RunJson.Read(stored)));
        return Path.Combine(folder, "report.html");
    }

    private static string Locate(string path)
    {
        const string Remedy = "Name the folder that 'knockoff run' or 'knockoff study' wrote.";
        string[] names = [RunJson.FileName, StudyJson.FileName];
        if (File.Exists(path))
        {
            return names.Contains(Path.GetFileName(path))
                ? path
                : throw new InputException($"'{path}' is not a stored result. {Remedy}");
        }

        if (!Directory.Exists(path))
            throw new InputException($"There is no folder '{path}'. {Remedy}");
        return names.Select(name => Path.Combine(path, name)).Where(File.Exists).ToList() switch
        {
            [var only] => only,
            [var run, var study] => throw new InputException(
                $"'{path}' holds both a run and a study. Name one: '{run}' or '{study}'."
            ),
            _ => throw new InputException($"'{path}' holds neither {names[0]} nor {names[1]}. {Remedy}"),
        };
    }
}
