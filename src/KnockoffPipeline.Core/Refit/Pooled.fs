namespace KnockoffPipeline.Core

open KnockoffPipeline.Abstractions
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// One model, fitted to each completed data set.
type internal PooledModel =
    {
        Analysed: Analysed
        Layout: Layout
        Terms: ModelTerm[]
        Fits: Refitted[]
    }

    member this.First: Decomposed = this.Analysed.Decomposed.Head

    member this.Table: Table = this.Analysed.Loaded.Tables.Head

    member this.IsLinearProbability: bool =
        this.First.Data.Family = Family.Gaussian && Columns.categoryValues this.Table.Response = Some [| 0.0; 1.0 |]

    /// The place of a term's coefficient.
    member this.PlaceOf(term: ModelTerm) : int =
        this.Fits[0].Intercepts + System.Array.IndexOf(this.Terms, term)

    /// A weighted sum of coefficients, by Rubin's rules. The weights may depend on the data set's place.
    member this.Combine(weights: int -> (int * float)[]) : Coefficient =
        this.Fits
        |> Array.mapi (fun place one ->
            let places, factors = Array.unzip (weights place)
            one.Fit.Estimates.Of(places, factors))
        |> Intervals.Pool

    /// The user's columns, coded and as they were read.
    member this.Sources(decomposed: Decomposed) : (Source * Column)[] =
        Array.zip
            (Array.append decomposed.Data.Predictors decomposed.Data.Adjust)
            [| yield! this.Table.Predictors; yield! this.Table.Adjust |]

    /// Numbers with two values are fitted as a dummy, and reported for one of their own units: as origin + step × dummy.
    /// The origin is 0 where the term is a deviation.
    member this.Units(term: ModelTerm) : (float * float) option =
        this.Sources this.First
        |> Array.tryFind (fun (source, column) ->
            source.Kind = VariableKind.Binary && isNull column.Categories && source.Name = term.Source)
        |> Option.bind (fun (_, column) -> Columns.fewValues column.Store)
        |> Option.map (fun values ->
            let isCentred = term.Term.Part = Part.Within || this.First.Strata[term.Place].Absorb.IsSome
            (if isCentred then 0.0 else values[0]), values[1] - values[0])

module internal RefitRows =
    /// A coefficient with the wider of its two intervals.
    let make
        (name: string, level: Level, role: TermRole, contrast: string option)
        (sd: float)
        (found: Coefficient)
        : RefitTerm =
        let estimate, reach = found.Estimate, Intervals.HalfWidth found
        let se, robustSe = sqrt found.Model.Variance, sqrt found.Robust.Variance

        RefitTerm(
            name,
            level,
            role,
            Option.toObj contrast,
            estimate,
            se,
            robustSe,
            estimate - reach,
            estimate + reach,
            sd
        )
