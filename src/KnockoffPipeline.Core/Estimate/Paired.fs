/// The columns of a model of rows and clusters under paired weights. Rows are in the order of the clusters.
module internal KnockoffPipeline.Core.Paired

open System
open KnockoffPipeline.Numerics

/// A value for each cluster, plus a multiple of a column of deviations.
type private Blend(ofRow: int[], means: float[], factors: float[], deviations: ColumnView option) =
    inherit ColumnView()

    override _.Length = ofRow.Length

    override _.CopyTo(first: int, target: Span<float>) =
        match deviations with
        | Some view -> view.CopyTo(first, target)
        | None -> target.Clear()

        for i in 0 .. target.Length - 1 do
            target[i] <- means[ofRow[first + i]] + factors[first + i] * target[i]

let weights (data: Dataset) : float[] =
    let joint = data.Nesting.Head.OfRows.Sort data.Pairs.Value.Joint
    defaultArg (Weights.normalised joint) (Vectors.Filled(joint.Length, 1.0))

/// Gives a stratum's column by its key. The cluster mean that a row sees moves some of its deviation to the clusters' stratum.
let columns (data: Dataset) (rows: StratumData) : StratumData -> string -> ColumnView =
    let clusters = data.Nesting.Head
    let ofRow, pull = clusters.OfRows.OfRows(clusters.OfRows.Order).OfRow, clusters.OfRows.Sort data.Pairs.Value.Pull
    let rest, none = pull |> Array.map ((-) 1.0), Array.zeroCreate clusters.OfRows.Count
    let whole, known = Vectors.Filled(pull.Length, 1.0), Set.ofSeq rows.Frame.ColumnKeys

    fun part key ->
        let deviations = if known.Contains key then Some(Models.own rows key) else None

        match part.Partition with
        | None -> Blend(ofRow, none, rest, deviations)
        | Some units when units = clusters ->
            Blend(ofRow, (Models.own part key).Whole(), (if key = part.Response then whole else pull), deviations)
        | Some units -> (Models.own part key).Pick(units.OfRows.OfRows(clusters.OfRows.Order).OfRow)
