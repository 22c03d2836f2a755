using System.CommandLine;
using KnockoffPipeline.Hosting;

namespace KnockoffPipeline.Cli;

/// <summary>The argument and the options that <c>study</c>, <c>merge</c> and <c>submit</c> share.</summary>
internal sealed class StudyOptions
{
    public Argument<string> File { get; } = CommonOptions.StudyFile();

    public Option<string?> Out { get; } = CommonOptions.Out();

    public Option<int?> Replicates { get; } =
        CommonOptions.Positive("--replicates", "Overrides the number of replicates in the YAML file.");

    public Option<string[]> Plugins { get; } = CommonOptions.Plugins();

    /// <summary>Prints a finished study, and gives the exit status: a failure only if no replicate succeeded.</summary>
    public static int Show(StudyResult result, string folder)
    {
        ResultTables.Print(result);
        foreach (var warning in result.Warnings)
            Terminal.Warn(warning);
        Terminal.Note($"The report is {Path.Combine(folder, "report.html")}.");
        return result.Summary.Any(row => row.Replicates > 0) ? ExitStatus.Done : ExitStatus.Failed;
    }

    public Command Command(string name, string description, params Option[] further)
    {
        var command = new Command(name, description) { File, Out, Replicates, Plugins };
        foreach (var option in further)
            command.Add(option);
        return command;
    }

    public StudyFile Open(ParseResult parsed) => StudyFile.Open(parsed.GetRequiredValue(File), parsed.GetValue(Plugins) ?? []);

    public string Folder(ParseResult parsed) => CommonOptions.OutFolder(parsed.GetValue(Out), parsed.GetRequiredValue(File));
}
