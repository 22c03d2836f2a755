using KnockoffPipeline.Abstractions;

namespace KnockoffPipeline.Yaml;

/// <summary>Refuses the settings that cannot be valid together, each at its key and with a pairing that would do.</summary>
/// <param name="root">The pipeline or the study's method, for the places of its keys.</param>
/// <param name="load">The design.</param>
/// <param name="problems">Gets the refusals.</param>
internal sealed class DesignRules(Mapping root, LoadSettings load, Problems problems)
{
    /// <summary>Such as <c>'gaussian' with 'lasso-cv'</c>.</summary>
    public static string Describe(Method method) =>
        string.Join(
            " with ",
            new IPlugin?[] { method.Generator, method.Selector }
                .OfType<IPlugin>()
                .Select(plugin => $"'{plugin.Info.Name}'")
        );

    /// <summary>The rules among the keys of <c>load</c>.</summary>
    public void CheckRoles()
    {
        void Refuse(bool isWrong, string key, string message)
        {
            if (isWrong)
                problems.Add(Place(root, "load", key), message);
        }

        Refuse(
            load is { Wide.Count: > 0, Cluster: null },
            "wide",
            $"'wide' needs 'cluster', the column with each row's id. If there is none, set 'cluster: {WideVariable.RowColumn}'."
        );
        Refuse(
            load is { Wide.Count: > 0, Time: null },
            "wide",
            "'wide' needs a name for the column of periods. Set 'time: wave'."
        );
        Refuse(
            load is { Wide.Count: > 0, Features: not null },
            "features",
            "'features' are joined by sample, and a row of a 'wide' table holds several. Give the data with a row for each sample."
        );
        Refuse(
            load is { Crossed.Count: > 0, Cluster: null },
            "crossed",
            "'crossed' needs a 'cluster' to be crossed with. Name one of the groupings under 'cluster'."
        );
        Refuse(
            load is { ClusterWeights: not null, Cluster: null },
            "sampling-weights",
            "weights of clusters need a 'cluster'. Name it, or give only the weights of the rows."
        );
        Refuse(
            load is { Family: Family.Cox, Event: null },
            "family",
            "'family: cox' needs 'event', the column with 1 for an event and 0 for a censored time. The response is the time."
        );
    }

    /// <summary>The rules between the design and the stages of each level that runs.</summary>
    /// <param name="settings">The stages.</param>
    /// <param name="momentPairing">The plugins that would do, as a message names them.</param>
    public void CheckStages(PipelineSettings settings, string momentPairing)
    {
        foreach (var name in LevelNames.Of(load, settings.ByLevel))
        {
            var (level, stages) = (settings.For(name), StagesReader.For(root, name.Name));
            var unused = name == Level.Within ? Feature.Contextual : Estimators.If(name != Level.Pooled, Feature.Serial);
            var needs = (Estimators.Needs(load) | Estimators.Needs(level)) & ~unused;
            IEnumerable<(Feature Feature, string Name)> Against(Feature wanted) =>
                needs.HasFlag(wanted)
                    ? Estimators.Against(wanted, load.Family, needs).Select(one => (one, Estimators.Name(one, load.Family)))
                    : [];
            void Refuse(string key, string message) => problems.Add(Place(stages, "decompose", key), message);

            if (needs.HasFlag(Feature.Serial) && (load.Cluster is null || !settings.ByLevel))
                Refuse("serial", $"'serial' whitens the rows within each cluster. {SplitRemedy()}, or remove 'serial'.");
            else if (needs.HasFlag(Feature.Serial) && load.Time is null)
                Refuse("serial", "'serial' needs the order of a cluster's rows. Name a 'time' under 'load'.");
            foreach (var (_, other) in Against(Feature.Serial))
                Refuse("serial", $"'serial' is not possible with {other}. Remove it: robust errors allow for it.");
            if (level.Contextual && name == Level.Pooled)
                Refuse("means", $"'means: contextual' compares two levels. {SplitRemedy()}, or use 'means: true'.");
            if (needs.HasFlag(Feature.Contextual) && level.Method.IsConditional)
                Refuse("means", $"'means: contextual' is not possible for {Describe(level.Method)}. Use 'means: true'.");
            foreach (var (_, other) in Against(Feature.IndependentErrors))
                Refuse("errors", $"{other} needs robust errors. Use 'errors: auto' or 'errors: robust'.");
            foreach (var (feature, other) in Against(Feature.RowMethod))
            {
                // The name of a feature under 'load' starts with its key.
                problems.Add(
                    feature == Feature.Contextual
                        ? Place(stages, "decompose", "means")
                        : Place(root, "load", other.Trim('\'').Split(':')[0]),
                    $"{other} is not possible for {Describe(level.Method)}. It needs {momentPairing}, as the default has, or 'rule: t-test'."
                );
            }
        }
    }

    private static string Place(Mapping map, string section, string key) => (map.Section(section)[key] ?? map).Place;

    private string SplitRemedy() => load.Cluster is null ? "Name a 'cluster' under 'load'" : "Use 'by: level'";
}
