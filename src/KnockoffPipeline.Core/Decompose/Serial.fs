/// Whitens the within stratum for errors that follow an AR(1) in time.
module internal KnockoffPipeline.Core.Serial

open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// For each row of the within stratum, the time since the row before, in steps of the median such time; infinite for a
/// cluster's first row, and 0 for a repeated time.
let gaps (data: Dataset) (time: Timeline) : float[] =
    let clusters = data.Nesting.Head.OfRows
    let times = clusters.Sort(data.Values time.Key)
    let steps = times |> Array.mapi (fun i now -> if i > 0 then now - times[i - 1] else infinity)

    for j in 0 .. clusters.Count - 1 do
        steps[clusters.Starts[j]] <- infinity

    match steps |> Array.filter (fun step -> step > 0.0 && step < infinity) with
    | [||] -> steps
    | positive ->
        let usual = OrderStatistics.At(positive, (positive.Length - 1) / 2)

        steps
        |> Array.map (fun step ->
            if abs (step / usual - round (step / usual)) < 1e-9 then
                round (step / usual)
            else
                step / usual)

/// The AR(1) correlation of the within stratum's residuals, if the design could be whitened for it.
let correlation (data: Dataset) (residuals: unit -> float[]) : float option =
    match data.Time with
    | Some time when
        data.IsLinear
        && data.Crossed.IsEmpty
        && data.GeneratingMeans.IsNone
        && not (Weights.varyWithin data data.Nesting.Head)
        ->
        let steps, clusters = gaps data time, data.Nesting.Head.OfRows

        // With two rows a cluster, the correlation cannot be told from the clusters' own effects.
        if Array.contains 0.0 steps || steps.Length < 3 * clusters.Count then
            None
        else
            Some(SerialWhitening.Estimate(clusters.OfRows clusters.Order, steps, [| residuals () |]))
    | _ -> None

let whiten (context: RunContext) (data: Dataset) (within: StratumData) : StratumData =
    let time, clusters = data.Time.Value, data.Nesting.Head
    let steps = gaps data time
    let sorted = clusters.OfRows.OfRows clusters.OfRows.Order

    for place in Array.tryFindIndex ((=) 0.0) steps |> Option.toArray do
        Words.fill
            "'serial: true' needs one row for each '{0}' in a cluster, but data rows {1} and {2} of the cluster '{3}' have the same."
            [
                time.Name
                data.Places[clusters.OfRows.Order[place - 1]] + 1
                data.Places[clusters.OfRows.Order[place]] + 1
                clusters.Label sorted.OfRow[place]
            ]
        |> InputException
        |> raise

    if Weights.varyWithin data clusters then
        raise (
            InputException
                "'serial: true' cannot be used with sampling weights that vary within clusters. Remove 'serial'."
        )

    let columns = within.Keys |> Array.map (Frames.values within.Frame)

    let rho =
        SerialWhitening.Estimate(sorted, steps, (Strata.narrow within).Keys |> Array.map (Frames.values within.Frame))

    let whitening = SerialWhitening(sorted, steps, rho)

    let frame =
        [|
            for key, column in Array.zip within.Keys columns -> key, ColumnView.Of(whitening.Whiten column)
            for key in Option.toArray within.Weights -> key, Frames.view within.Frame key
        |]
        |> Frames.ofColumns (Seq.toArray within.Frame.RowKeys)

    { within with
        Stratum = { within.Stratum with Serial = Some rho }
        Plain = Some within.Frame
        Absorb = Some(fun _ -> whitening)
        Dimension = within.Stratum.Rows - sorted.Count
    }
    |> Strata.withFrame context frame
