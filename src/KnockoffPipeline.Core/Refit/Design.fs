namespace KnockoffPipeline.Core

open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// What the refit's rows are, and the groupings that hold them.
type internal Layout =
    {
        /// The grouping whose units are the rows, if the response is constant in them.
        Rows: Partition option
        /// How many of the innermost strata that leaves without a response.
        Skipped: int
        /// Those that can have a random intercept, innermost first.
        Nesting: Partition list
    }

/// The strata's columns in the shapes that one model of them all needs.
module internal RefitDesign =
    /// Whether the strata's own regressions must do, since no random intercepts would stand for the design.
    let isByLevel (decomposed: Decomposed) : bool =
        let data = decomposed.Data

        data.Family = Family.Gaussian
        && (data.Nesting.IsEmpty
            || data.IsSampled
            || not data.Crossed.IsEmpty
            || decomposed.Strata.Head.Stratum.Serial.IsSome)

    let layout (decomposed: Decomposed) : Layout =
        let data = decomposed.Data
        let nesting = data.Nesting |> List.filter (fun own -> own.Level.IsSome && own.OfRows.Count > 1)

        let constant =
            if data.Family <> Family.Gaussian || isByLevel decomposed then
                []
            else
                let values = data.ResponseView.Whole()

                nesting
                |> List.takeWhile (fun own -> not (own.OfRows.VariesWithin values))
                |> List.rev
                |> List.skipWhile (fun own -> own.OfRows.Count = values.Length)

        {
            Rows = List.tryHead constant
            Skipped = constant.Length
            Nesting = List.skip constant.Length nesting
        }

    /// For each unit of one grouping, the unit of an outer one that holds it.
    let holders (inner: Partition) (outer: Partition) : Clustering = outer.OfRows.Holding inner.OfRows

    /// In its stratum's rows, as it was before any whitening.
    let own (decomposed: Decomposed) (term: ModelTerm) : ColumnView =
        let stratum = decomposed.Strata[term.Place]
        Frames.view (defaultArg stratum.Unwhitened stratum.Frame) (term.KeyIn decomposed).Value

    let isOfRows (decomposed: Decomposed) (term: ModelTerm) : bool =
        decomposed.Strata[term.Place].Partition.IsNone

    /// A column of nested units, with a value for each innermost cluster.
    let byCluster (decomposed: Decomposed) (term: ModelTerm) : ColumnView =
        let clusters, units = decomposed.Data.Nesting.Head, decomposed.Strata[term.Place].Partition.Value

        if units = clusters then
            own decomposed term
        else
            (own decomposed term).Pick (holders clusters units).OfRow

    /// A value for each row of the data, in the order of the file.
    let private spread (decomposed: Decomposed) (term: ModelTerm) : float[] =
        let values = (own decomposed term).Whole()

        match decomposed.Strata[term.Place].Partition, decomposed.Data.Nesting with
        | Some units, _ -> Matrices.Pick(values, units.OfRows.OfRow)
        | None, [] -> values
        | None, clusters :: _ ->
            let unsorted = Array.zeroCreate values.Length
            clusters.OfRows.Order |> Array.iteri (fun place row -> unsorted[row] <- values[place])
            unsorted

    /// A value for each of the refit's rows: in the order of the file, or of the units.
    let inRows (layout: Layout) (decomposed: Decomposed) (term: ModelTerm) : float[] =
        match layout.Rows with
        | None -> spread decomposed term
        | Some units when term.Term.Part = Part.Within -> Array.zeroCreate units.OfRows.Count
        | Some units -> units.OfRows.Means(spread decomposed term)
