using KnockoffPipeline.Abstractions;

namespace KnockoffPipeline.Hosting.Conformance;

/// <summary>The checks behind <c>knockoff plugins verify</c>. Data and seeds are fixed, so a verdict repeats.</summary>
internal static class Suite
{
    /// <summary>The findings on each kind of data that the plugin accepts, as they come.</summary>
    public static IEnumerable<Finding> Verify(IPlugin plugin, OptionValues options, CancellationToken cancellation)
    {
        foreach (
            var kind in plugin is IConditionalGenerator ? ColumnModelChecks.Cases
            : plugin is IGenerator ? GeneratorChecks.Cases(plugin.Info)
            : SelectorChecks.Cases(plugin.Info)
        )
        {
            var trial = new Trial(kind.Name, options, cancellation);
            if (plugin is IConditionalGenerator conditional)
                new ColumnModelChecks(conditional, kind, trial).Run();
            else if (plugin is IGenerator generator)
                GeneratorChecks.Run(generator, kind, trial);
            else
                new SelectorChecks((ISelector)plugin, kind, trial).Run();
            foreach (var finding in trial.Findings)
                yield return finding;
        }
    }
}
