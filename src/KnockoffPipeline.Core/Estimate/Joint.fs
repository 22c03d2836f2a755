/// A model's columns with a value for every row, for the estimators that cannot take its strata apart. Rows are in the order
/// of the innermost grouping.
module internal KnockoffPipeline.Core.Joint

open KnockoffPipeline.Abstractions
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

let private order (data: Dataset) : int[] = data.Nesting.Head.OfRows.Order

let sorted (data: Dataset) (units: Clustering) : Clustering = units.OfRows(order data)

let sort (data: Dataset) (values: float[]) : float[] = Matrices.Pick(values, order data)

let private keysOf (part: StratumData) : string[] = part.Keys[.. part.Keys.Length - 2]

/// The rows' stratum, if the weights are paired.
let private paired (model: Model) : StratumData option =
    model.Parts |> List.tryPick _.Data.Inside

let private columnsOf (model: Model) (part: StratumData) : ColumnView[] =
    let units = part.Partition |> Option.map (fun own -> (sorted model.Data own.OfRows).OfRow)

    let plain (key: string) =
        units |> Option.fold (fun (view: ColumnView) -> view.Pick) (Models.own part key)

    keysOf part
    |> Array.map (paired model |> Option.fold (fun _ rows -> Paired.columns model.Data rows part) plain)

/// The adjusters' and the terms' columns of each part in turn.
let columns (model: Model) : ColumnView[] =
    model.Parts |> List.map (_.Data >> columnsOf model) |> Array.concat

/// In the order of the file.
let private weights (model: Model) : float[] option =
    if (paired model).IsSome then
        Some model.Data.Pairs.Value.Joint
    else
        Weights.ofRows model.Data

/// Of a linear model: the constant, the columns and the response.
let rows (context: RunContext) (model: Model) : RowProblem =
    let data = model.Data

    RowProblem.Of(
        [| ColumnView.Constant(data.Places.Length, 1.0); yield! columns model; data.ResponseView.Pick(order data) |],
        weights model |> Option.bind (sort data >> Weights.normalised) |> Option.toObj,
        true,
        context.Parallel
    )

/// Of a linear model's constant and columns, those that the ones before them leave something of; or why it has no fit.
let independent (rows: RowProblem) : Result<int[], Unfit> =
    let factor, last = Cholesky.FindingAliases rows.Gram, rows.Columns.Length - 1

    match Array.init last id |> Array.filter (factor.IsDependent >> not) with
    | kept when rows.Rows <= kept.Length -> Error Unfit.TooFewRows
    | _ when factor.IsDependent last -> Error Unfit.PerfectFit
    | kept -> Ok kept

/// The same model without random effects, with all its columns in the rows' strata, and one grouping for its clusters.
let marginal (clusters: Clustering) (model: Model) : Model =
    let data = model.Data

    let places = Array.zeroCreate data.Places.Length
    order data |> Array.iteri (fun place row -> places[row] <- place)
    let picked = clusters.Order |> Array.map (Array.get places)

    let spread (part: Regression) =
        let columns = columnsOf model part.Data |> Array.map (fun column -> column.Pick picked)
        let frame = Frames.ofColumns data.Places (Array.zip (keysOf part.Data) columns)

        { part with
            Data = { part.Data with Partition = None; Inside = None; Plain = Some frame }
        }

    let flat =
        { data with
            Frame = Option.map2 Frames.replace data.SamplingWeights (weights model) |> Option.fold (|>) data.Frame
            Nesting = [ { data.Nesting.Head with OfRows = clusters } ]
            Crossed = []
            Pairs = None
        }

    { Models.ofParts flat (List.map spread model.Parts) with Intercepts = model.Intercepts }

/// A variable for each intercept, each adjuster's column and each term, whether estimates of it are wanted, and a number that
/// it shares with the others of its kind and part.
let layout (model: Model) (intercepts: int) : Variable[] * bool[] * int[] =
    let widths, areWanted, pools =
        [|
            for _ in 1..intercepts -> 1, model.Intercepts, -1
            for place, part in List.indexed model.Parts do
                for _ in part.Data.Adjust |> Array.collect _.Keys -> 1, false, 2 * place
                for term in part.Data.Terms -> term.Width, true, 2 * place + 1
        |]
        |> Array.unzip3

    Fits.ofWidths widths, areWanted, pools

/// The solution that the model asks for. The estimator has fitted only some of the intercepts and columns, each less its
/// centre, and gives its solution for variables that cover those, with their pools.
let solution
    (model: Model)
    (intercepts: int)
    (kept: int[])
    (centres: float[])
    (solve: Variable[] * int[] -> Solved)
    : Solved =
    let variables, areWanted, pools = layout model intercepts

    let counts =
        variables
        |> Array.map (fun own ->
            kept |> Array.filter (fun j -> j >= own.Start && j < own.Start + own.Width) |> Array.length)

    let widths, ownPools = Array.zip counts pools |> Array.filter (fun (count, _) -> count > 0) |> Array.unzip
    let centred = solve (Fits.ofWidths widths, ownPools)

    // A variable without a column borrows its neighbour's degrees of freedom, which nothing reads.
    let places = counts |> Array.scan (fun place count -> place + sign count) -1 |> Array.tail

    let back =
        Array.init (variables |> Array.sumBy _.Width) (fun j ->
            kept
            |> Array.mapi (fun k own ->
                if own = j then 1.0
                elif j < intercepts then -centres[k]
                else 0.0))

    { centred with
        Intercepts = intercepts
        Variables = variables
        Estimates = Matrices.ApplyTransposed(back, centred.Estimates)
        Covariance = lazy (Matrices.Congruence(centred.Covariance.Value, back))
        Degrees = Matrices.Pick(centred.Degrees, places)
        Sandwiches =
            centred.Sandwiches |> List.map (Sandwich.pick places (Array.init kept.Length id) >> Sandwich.transform back)
        Blind = Array.init back.Length id |> Array.except kept
    }
    |> Models.pick
        (if model.Intercepts then intercepts else 0)
        (Array.init variables.Length id |> Array.filter (Array.get areWanted))

/// Of a linear model whose response was centred too.
let uncentred (rows: RowProblem) (estimates: float[]) : float[] =
    estimates |> Array.updateAt 0 (estimates[0] + Array.last rows.Shifts)
