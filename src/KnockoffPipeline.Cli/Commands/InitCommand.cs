using System.CommandLine;
using KnockoffPipeline.Guesses;
using KnockoffPipeline.Yaml;

namespace KnockoffPipeline.Cli;

/// <summary><c>knockoff init</c>: a pipeline on standard output, and a table of the columns on standard error.</summary>
internal static class InitCommand
{
    public static Command Create()
    {
        var data = new Argument<string>("DATA")
        {
            Description = "A CSV, TSV, xlsx, xls, Parquet, Stata, SPSS or SAS transport file.",
        };
        var options = new DataOptions { Response = { Required = true } };
        var command = new Command("init", "Read a data file and print a commented pipeline for it.") { data };
        Array.ForEach(options.All, command.Add);
        return command.Does(
            (parsed, cancellation) =>
            {
                var proposal = Propose(options.Read(parsed, parsed.GetRequiredValue(data)), cancellation);
                foreach (var warning in proposal.Survey.ToTable(null).Warnings.Prepend(proposal.Warning()).OfType<string>())
                    Terminal.Warn(warning);
                Terminal.Syntax = new OptionSyntax();
                Console.Out.Write(StarterPipeline.Write(proposal));
                return ExitStatus.Done;
            }
        );
    }

    /// <summary>Completes what the user said about a file. How each column is used goes to standard error.</summary>
    public static Proposal Propose(LoadSettings load, CancellationToken cancellation)
    {
        var proposal = Proposal.For(load, cancellation);
        var survey = proposal.Survey;
        Terminal.Note($"{Path.GetFileName(load.File)} is read as {survey.Description}.");
        if (survey.Features?.Table is { } features)
        {
            Terminal.Note(
                $"{features.Source} is read as {features.Description}{(proposal.FeatureReason is { } reason ? $": {reason}" : "")}."
            );
        }

        Console.Error.Write($"\n{ColumnTable.Of(proposal)}\n");

        // A censored time has a warning of its own.
        foreach (var (why, keys) in Offers.Families(survey).Where(offer => offer.Keys[0].Value is not Family.Cox))
        {
            var lines = keys.Select(one => $"'{one.Key}: {YamlText.Value(one.Value)}'");
            Terminal.Note($"The model is linear. Consider {string.Join(" with ", lines)}, {why}.");
        }

        return proposal;
    }
}
