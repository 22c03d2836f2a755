/// The analysis as imputation needs it: the family's model of the response on both parts of every column and product, with
/// a random intercept for each grouping. Each step is one of penalised quasi-likelihood, from where the last one ended.
module internal KnockoffPipeline.Core.OutcomeModel

open System
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics
open KnockoffPipeline.Core.Completion

/// One of a column's numbers, as its cluster mean or as the deviation from that.
type Atom = { Place: int; Number: int; IsMean: bool }

/// A grouping's random intercepts.
type Effects = { Units: Clustering; Values: float[]; Variance: float; Leverage: float }

type Fit =
    {
        Table: Table
        Layout: Layout
        /// Each column of the model is the product of one or two atoms.
        Columns: Atom list[]
        Slopes: float[]
        /// The clusters' come first.
        Effects: Effects list
    }

/// A draw of the model, for one round of imputation.
type Drawn = { Fit: Fit; Eta: float[]; Row: int -> float -> RowFit }

/// The layout's clusters are single rows where the analysis does not split them.
let values (layout: Layout) (states: State[]) (atom: Atom) : float[] =
    let own = states[atom.Place].OfRows.Value[atom.Number]

    if layout.Clusters.Count = own.Length then
        own
    else
        let means = Matrices.Pick(states[atom.Place].ClusterMeans[atom.Number], layout.Clusters.OfRow)
        if atom.IsMean then means else Array.map2 (-) own means

let start (table: Table) (layout: Layout) (targets: Target[]) (states: State[]) (products: (int * int) list) : Fit =
    let isSplit = layout.Clusters.Count < table.Response.Rows

    let atoms (place: int) =
        [
            for number in 0 .. states[place].ClusterMeans.Length - 1 do
                for isMean in (if isSplit && targets[place].VariesWithin then [ false; true ] else [ true ]) ->
                    { Place = place; Number = number; IsMean = isMean }
        ]

    let columns =
        [|
            for place in 0 .. targets.Length - 1 do
                yield! atoms place |> List.map List.singleton
            for first, second in products do
                for a, b in List.allPairs (atoms first) (atoms second) -> [ a; b ]
        |]

    let scale =
        if Families.isLinear table.Family then
            MathNet.Numerics.Statistics.ArrayStatistics.Variance table.Response.Values
        else
            1.0

    let effects (units: Clustering) =
        let variance = if units.Count < table.Response.Rows then 0.3 * scale else 0.0

        {
            Units = units
            Values = Array.zeroCreate units.Count
            Variance = variance
            Leverage = 0.0
        }

    {
        Table = table
        Layout = layout
        Columns = columns
        Slopes = Array.zeroCreate columns.Length
        Effects = List.map effects (layout.Clusters :: layout.Holders @ layout.Crossed)
    }

let private predict (x: float[][]) (fit: Fit) : float[] =
    let eta =
        Option.ofObj (Columns.offset fit.Table)
        |> Option.fold (fun _ given -> Array.copy given.Values) (Array.zeroCreate fit.Table.Response.Rows)

    Vectors.AddCombination(eta.AsSpan(), 1.0, x, ReadOnlySpan fit.Slopes)

    for own in fit.Effects do
        Vectors.AddScaled(eta.AsSpan(), 1.0, ReadOnlySpan(Matrices.Pick(own.Values, own.Units.OfRow)))

    eta

let private likelihood (fit: Fit) (eta: float[]) : int -> float -> RowFit =
    let rows = float eta.Length
    let used = float fit.Slopes.Length + 1.0 + (fit.Effects |> List.sumBy _.Leverage)

    {
        Eta = eta
        Weights = defaultArg fit.Layout.Weights (Vectors.Filled(eta.Length, 1.0))
        Freedom = max (rows / 10.0) (rows - used)
    }
    |> (Families.rules fit.Table.Family).ByRow fit.Table

/// New intercepts for one grouping, from the rows' scores, which are updated. The variance is MacKay's fixed point.
let private refresh (scores: float[]) (informations: float[]) (own: Effects) : Effects =
    let known = own.Units.Sums informations |> Array.map (fun total -> own.Variance * total)
    let sums = own.Units.Sums scores
    let next = own.Values |> Array.mapi (fun j old -> (own.Variance * sums[j] + known[j] * old) / (1.0 + known[j]))
    let leverage = known |> Array.sumBy (fun share -> share / (1.0 + share))

    own.Units.OfRow
    |> Array.iteri (fun i j -> scores[i] <- scores[i] - informations[i] * (next[j] - own.Values[j]))

    { own with
        Values = next
        Leverage = leverage
        Variance =
            if leverage > 0.0 then
                max (own.Variance / 4.0) (Array.sumBy (fun u -> u * u) next / leverage)
            else
                0.0
    }

/// One step for the slopes, with the clusters' intercepts integrated out, and then for the intercepts. Also the factor of
/// the slopes' information. A weak prior keeps them finite where columns are many or separate the responses.
let private step (x: float[][]) (fit: Fit) : Fit * Cholesky =
    let eta, own = predict x fit, fit.Effects.Head
    let row, weight = likelihood fit eta, fit.Layout.Weights |> Option.fold (fun _ -> Array.get) (fun _ -> 1.0)
    let fits = Array.mapi row eta

    let scores, informations =
        fits |> Array.mapi (fun i one -> weight i * one.Score),
        fits |> Array.mapi (fun i one -> weight i * one.Information)

    let all = Array.append [| Vectors.Filled(eta.Length, 1.0) |] x
    let totals = own.Units.Sums informations
    let shrunk = totals |> Array.map (fun total -> own.Variance / (1.0 + own.Variance * total))
    let sums = all |> Array.map (fun column -> own.Units.Sums(ClusteredDesign.Times(column, informations)))

    let pulls =
        own.Units.Sums scores
        |> Array.mapi (fun j sum -> shrunk[j] * sum - own.Values[j] / (1.0 + own.Variance * totals[j]))

    let information, lost = CrossProducts.Gram(all, informations), CrossProducts.Gram(sums, shrunk)
    let gradient = Array.map2 (-) (Matrices.ApplyTransposed(all, scores)) (Matrices.ApplyTransposed(sums, pulls))
    let isLinear = Families.isLinear fit.Table.Family

    for k in 0 .. all.Length - 1 do
        let prior = 0.05 * information[k][k] / float eta.Length
        Vectors.AddScaled(information[k].AsSpan(), -1.0, ReadOnlySpan lost[k])
        information[k][k] <- information[k][k] + prior
        gradient[k] <- gradient[k] - (if k = 0 then 0.0 else prior * fit.Slopes[k - 1])

    let factor = Cholesky information
    let change = factor.Solve gradient
    let moves = Matrices.Apply(all, change)

    // Far from the maximum, a likelihood's quadratic model holds only for a short step.
    let length =
        if isLinear then
            1.0
        else
            min 1.0 (1.0 / sqrt (Array.averageBy (fun move -> move * move) moves))

    moves |> Array.iteri (fun i move -> scores[i] <- scores[i] - informations[i] * length * move)

    let limited (before: Effects) (after: Effects) =
        if isLinear then
            after
        else
            { after with
                Values =
                    (before.Values, after.Values)
                    ||> Array.map2 (fun old next -> Math.Clamp(next, old - 1.5, old + 1.5))
            }

    { fit with
        Slopes = fit.Slopes |> Array.mapi (fun k slope -> slope + length * change[k + 1])
        Effects =
            fit.Effects |> List.rev |> List.map (fun one -> refresh scores informations one |> limited one) |> List.rev
    },
    factor

/// Takes some steps on the current completions, and draws the slopes about where they end.
let draw (rng: Rng) (steps: int) (states: State[]) (fit: Fit) : Fit * Drawn =
    let atoms =
        fit.Columns
        |> Seq.collect id
        |> Seq.distinct
        |> Seq.map (fun atom -> atom, values fit.Layout states atom)
        |> dict

    let x =
        fit.Columns
        |> Array.map (fun factors ->
            let column = factors |> List.map (fun atom -> atoms[atom]) |> List.reduce (Array.map2 (*))
            let mean = Array.average column
            column |> Array.map (fun value -> value - mean))

    let found, factor = List.fold (fun (now, _) _ -> step x now) (step x fit) [ 2..steps ]
    let noise = Array.init (x.Length + 1) (fun _ -> rng.NextNormal())
    factor.SolveUpper(noise.AsSpan())
    let drawn = { found with Slopes = Array.map2 (+) found.Slopes noise[1..] }
    found, { Fit = drawn; Eta = predict x drawn; Row = likelihood found (predict x found) }
