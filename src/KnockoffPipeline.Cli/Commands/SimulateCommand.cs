using System.CommandLine;
using KnockoffPipeline.Core;
using KnockoffPipeline.Formats;
using KnockoffPipeline.Hosting;

namespace KnockoffPipeline.Cli;

internal static class SimulateCommand
{
    public static Command Create()
    {
        var (file, output, seed, plugins) = (
            CommonOptions.StudyFile(),
            CommonOptions.Out(),
            CommonOptions.Seed(),
            CommonOptions.Plugins()
        );
        var name = new Option<string?>("--scenario") { Description = "The scenario [default: the first].", HelpName = "NAME" };
        var replicate = CommonOptions.Positive("--replicate", "The replicate whose data to write [default: 1].");
        var command = new Command("simulate", "Write one data set of a study as data.csv, and its effects as truth.csv.")
        {
            file,
            output,
            name,
            replicate,
            seed,
            plugins,
        };
        return command.Does(
            (parsed, _) =>
            {
                using var study = StudyFile.Open(
                    parsed.GetRequiredValue(file),
                    parsed.GetValue(plugins) ?? [],
                    needsMethods: false
                );
                var settings = study.Settings with { Seed = parsed.GetValue(seed) ?? study.Settings.Seed };
                var scenario = Choose(settings.Scenarios, parsed.GetValue(name));
                var folder = CommonOptions.OutFolder(parsed.GetValue(output), study.Document.Name);
                OutputFolder.CheckWritable(folder);
                OutputFolder.CheckOwn(folder, "truth.csv", StudyFiles.TruthHeader);
                if (File.Exists(Path.Combine(folder, "data.csv")) && !File.Exists(Path.Combine(folder, "truth.csv")))
                {
                    throw new InputException(
                        $"{Path.Combine(folder, "data.csv")} is not simulated, and would be replaced. Choose another folder with --out."
                    );
                }

                if (scenario.Predictors.Any(predictor => predictor.IsFeature))
                    OutputFolder.CheckOwn(folder, StudyFiles.FeaturesFile, "feature,s1,s2,");
                MemoryBudget.Check(scenario, [], 1);

                var sample = Study.data(settings, scenario, parsed.GetValue(replicate) ?? 1);
                AtomicFiles.WriteInPieces(
                    folder,
                    [.. StudyFiles.Data(scenario, sample.Table, sample.Time), ("truth.csv", [StudyFiles.Truth(scenario)])]
                );
                if (scenario.GeneratingMeans)
                {
                    Terminal.Warn(
                        "The effects are those of the generating means, which data.csv does not hold. For 'run', simulate with 'means: observed'."
                    );
                }

                Terminal.Note(
                    $"Wrote {Words.count(sample.Time.Length, "row")} of the scenario '{scenario.Name}' to {Path.Combine(folder, "data.csv")}, beside truth.csv."
                );
                return ExitStatus.Done;
            }
        );
    }

    private static Scenario Choose(IReadOnlyList<Scenario> scenarios, string? name) =>
        scenarios.FirstOrDefault(scenario => name is null || scenario.Name == name)
        ?? throw new InputException(
            $"There is no scenario '{name}'. {Spelling.Hint(name!, scenarios.Select(scenario => scenario.Name))}"
        );
}
