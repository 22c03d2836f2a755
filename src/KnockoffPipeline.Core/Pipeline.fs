namespace KnockoffPipeline.Core

open KnockoffPipeline.Model

/// All that a pipeline made of a table, before the refit.
type internal Analysed =
    {
        Loaded: Loaded
        Decomposed: Decomposed list
        Estimations: Estimation list
        Levels: LevelResult list
    }

/// The stages in their order: load, decompose, estimate, generate, select, aggregate, explain.
module internal Pipeline =
    /// A level's evidence, to which any target can be applied.
    let score (context: RunContext) (fitted: AtLevel<Fitted>) : AtLevel<Scored> =
        fitted.Map(Generate.run context >> Select.run)

    /// From a level's evidence to its result. The doubts are clauses on what the pipeline ignores.
    let decide
        (context: RunContext)
        (settings: PipelineSettings)
        (doubts: string list)
        (estimation: Estimation)
        (scored: AtLevel<Scored>)
        : LevelResult =
        let own = settings.For estimation.Level
        scored.Map(Aggregate.run context own) |> Explain.level context own doubts estimation

    /// Every level is estimated, and may be refused, before any draw.
    let run (context: RunContext) (settings: PipelineSettings) (doubts: string list) (table: Table) : Analysed =
        let loaded = Load.run context settings table
        let decomposed = Decompose.run context settings loaded
        let estimations = Estimate.run context settings loaded.IsImputed decomposed

        let generated = [ for estimation in estimations -> estimation.Fitted.Value.Map(Generate.run context) ]
        let scored = [ for level in generated -> level.Map Select.run ]
        let levels = List.map2 (decide context settings doubts) estimations scored

        { Loaded = loaded; Decomposed = decomposed; Estimations = estimations; Levels = levels }
