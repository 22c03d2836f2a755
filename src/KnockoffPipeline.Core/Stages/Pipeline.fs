namespace KnockoffPipeline.Core

open System
open KnockoffPipeline.Model

/// The data once missing values are dealt with.
type internal Completed =
    {
        /// One table, or one for each imputation.
        Tables: Table list
        IsImputed: bool
        Warnings: string list
    }

/// The stages in their order: load, decompose, generate knockoffs, select, aggregate.
module internal Pipeline =
    let complete (context: RunContext) (settings: MissingSettings) (table: Table) : Completed =
        let kept = Missing.apply settings.Rule table
        let tables = Impute.complete context settings kept.Table

        {
            Tables = tables
            IsImputed = not (LanguagePrimitives.PhysicalEquality tables.Head kept.Table)
            Warnings = kept.Warnings
        }

    /// The levels that a pipeline analyses.
    let levels (settings: PipelineSettings) (table: Table) : Level list =
        if settings.ByLevel && not (isNull table.Cluster) then
            [ Level.Within; Level.Between ]
        else
            [ Level.Pooled ]

    /// The regression of each level that is asked for.
    let regressions
        (context: RunContext)
        (settings: PipelineSettings)
        (levels: Level list)
        (table: Table)
        : Regression list =
        let data = Load.dataset table
        let split = Decompose.split context data
        let within = lazy (split |> Decompose.within data.Clusters.Value |> Screen.run context)

        let regression level =
            match level with
            | _ when level = Level.Within -> within.Value
            | _ when level = Level.Between ->
                split
                |> Decompose.between (settings.For level).Means data.Clusters.Value
                |> Weights.apply (settings.For level).Weights data.Clusters.Value within
                |> Screen.run context
            | _ -> split |> Decompose.pooled (settings.For level).Means |> Screen.run context

        List.map regression levels

    /// Each level's draws, pooled over the completed tables. Every level is planned, and may be refused, before any draw.
    let evidence
        (context: RunContext)
        (settings: PipelineSettings)
        (levels: Level list)
        (completed: Completed)
        : Evidence list =
        let imputationCovariances =
            if completed.IsImputed then
                completed.Tables
                |> List.map (regressions context settings levels >> List.map Covariance.estimates)
                |> List.transpose
                |> List.map (Covariance.betweenImputations >> Some)
            else
                levels |> List.map (fun _ -> None)

        let plan (added: Map<string * int, float[][]> option) (regression: Regression) =
            Plan.make context (settings.For regression.Data.Level) regression
            |> Result.map (fun made -> { made with ImputationCovariances = added })

        let ofTable (imputation: int) (table: Table) =
            let progress (step: string) (finished: int) (total: int) =
                let count = completed.Tables.Length

                let name =
                    if count = 1 then
                        step
                    else
                        Words.fill "imputation {0} of {1}, {2}" [ imputation + 1; count; step ]

                context.Progress.Invoke(name, finished, total)

            let atLevel (level: Level) =
                { context with
                    Key = context.Key.With(Words.level level).With(int64 imputation)
                    Progress = Action<_, _, _> progress
                }

            regressions context settings levels table
            |> List.map2 plan imputationCovariances
            |> List.map2 (atLevel >> Evidence.gather) levels

        completed.Tables |> List.mapi ofTable |> List.transpose |> List.map Evidence.pool

    /// The selection at each of the given levels.
    let select
        (context: RunContext)
        (settings: PipelineSettings)
        (levels: Level list)
        (completed: Completed)
        : LevelResult list =
        evidence context settings levels completed
        |> List.map (fun found -> Aggregate.decide context (settings.For found.Level) found)
