using KnockoffPipeline.Abstractions;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Plugins.Sequential;

/// <summary>Regresses each variable on all others and the knockoffs so far, by cross-validated lasso.</summary>
internal sealed class SequentialGenerator : IGenerator
{
    public PluginInfo Info { get; } =
        new("sequential", "Samples each knockoff from a lasso regression; keeps binary and categorical columns so.")
        {
            Options = [NormalScores.Option, SequentialSampler.RefitOption],
            KeepsKinds = true,
            Citation =
                "Kormaksson, M., Kelly, L. J., Zhu, X., Haemmerle, S., Pricop, L. and Ohlssen, D. (2021). Sequential knockoffs "
                + "for continuous and categorical predictors: with application to a large psoriatic arthritis clinical trial pool. "
                + "Statistics in Medicine, 40(14), 3313–3328.",
        };

    public IKnockoffSampler Prepare(Design design, PluginContext context) =>
        new SequentialSampler(new WorkingDesign(design, context.Options), neighbours: null);
}

/// <summary>Regresses each variable only on its neighbours in a graphical lasso, and their knockoffs so far.</summary>
internal sealed class SparseSequentialGenerator : IGenerator
{
    public PluginInfo Info { get; } =
        new("sparse-sequential", "The sequential generator on each variable's neighbours in a graphical lasso.")
        {
            Options = [NormalScores.Option, SequentialSampler.RefitOption],
            KeepsKinds = true,
            Citation =
                "Zimmermann, M. R., Baillie, M., Kormaksson, M., Ohlssen, D. and Sechidis, K. (2024). All that glitters is not "
                + "gold: type-I error controlled variable selection from clinical trial data. Clinical Pharmacology & Therapeutics, "
                + "115(4), 774–785.",
        };

    public IKnockoffSampler Prepare(Design design, PluginContext context)
    {
        var working = new WorkingDesign(design, context.Options);
        var (precision, converged) = GraphicalLasso.CrossValidate(working.Columns, new Rng(context.Random.NextBits()));
        if (!converged)
            context.Warn("the graphical lasso did not converge");
        bool Linked(Variable a, Variable b) =>
            precision[a.Start..(a.Start + a.Width)].Any(column => column.AsSpan(b.Start, b.Width).ContainsAnyExcept(0.0));
        return new SequentialSampler(
            working,
            Array.ConvertAll(working.Units, a => Array.ConvertAll(working.Units, b => Linked(a, b)))
        );
    }
}
