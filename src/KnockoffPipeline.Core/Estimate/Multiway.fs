/// Robust variances where rows depend on each other through several groupings, or where a mixed model may lack some
/// effects. A sum of sandwiches would count the rows' own noise once for each. So each adds to the model's covariance only
/// what it finds beyond that, and beyond what the rows that share all their units find (after Cameron, Gelbach and Miller, 2011).
module internal KnockoffPipeline.Core.Multiway

open KnockoffPipeline.Abstractions
open KnockoffPipeline.Numerics

/// The least part of a sandwich that other groupings' effects are taken to have left.
let private leastKept = 0.25

let private trace (matrix: float[][]) : float = Array.sum (Matrices.Diagonal matrix)

let private less (first: float[][]) (second: float[][]) : float[][] =
    Array.map2 (Array.map2 (-)) first second

let private plus (first: float[][]) (second: float[][]) : float[][] =
    Array.map2 (Array.map2 (+)) first second

/// What one sandwich adds to one variable's covariance, in the basis that whitens the model's.
type private Addition =
    {
        Matrix: float[][]
        /// The trace of all that the sandwich then answers for.
        Whole: float
        /// Whether it is the variable's own excess, and not that which its level has in common.
        IsOwn: bool
        /// One over its degrees of freedom.
        Noise: float
    }

/// One variable's excess, before it is known what its pool has in common.
type private Measured =
    {
        /// From the variables' blocks of a sandwich.
        Excess: float[][][] -> float[][]
        /// The variance that there would be without one, as a unit for the next two.
        Usual: float
        Limit: float
        /// Its eigenvalues.
        Parts: float[]
    }

/// Chance alone makes a sandwich exceed (1 + this·√(q/ν))² times its mean in about one of nine variables of q columns.
let private margin = 0.8

/// A variable keeps an excess that stands out from the sandwich's noise. The others get the mean excess of their pool, which
/// is far less noisy. Bounds are on sums over variables, so what one of those then lacks the rest make up for.
let private additions
    (blocksOf: float[][] -> float[][][])
    (pools: int[])
    (counted: Addition[] option)
    (found: Testimony)
    : Addition[] =
    let observed, shares, lost = blocksOf found.Observed.Matrix, blocksOf found.Share, blocksOf found.Lost

    let measure (place: int) (freedom: float) =
        let share, before = shares[place], counted |> Option.map (fun all -> all[place].Matrix)
        let kept = max leastKept (1.0 - trace lost[place] / max 1e-300 (trace share))

        // Other groupings' effects shrink the rows' noise in a unit's residuals once, and a slope of the unit's own twice.
        let shrinkage = if counted.IsSome then kept * kept else kept
        let usual = max 1e-12 (trace share + Option.fold (fun _ -> trace) 0.0 before) / float share.Length

        let excess (sandwich: float[][][]) =
            let whole =
                less sandwich[place] (less share lost[place]) |> Array.map (Array.map (fun value -> value / shrinkage))

            Option.fold less whole before

        let limit = pown (1.0 + margin * sqrt (float share.Length / freedom)) 2 - 1.0
        let struct (values, _) = Matrices.Eigen(excess observed)

        {
            Excess = excess
            Usual = usual
            Limit = limit
            Parts = values |> Array.map (fun value -> value / usual)
        }

    let cautious = lazy (blocksOf found.Cautious.Value)
    let measured = Array.mapi measure found.Observed.Freedom

    let ofPool (places: int[]) =
        let mean =
            places
            |> Array.averageBy (fun place -> measured[place].Parts |> Array.averageBy (min measured[place].Limit))
            |> max 0.0

        // A small excess may be a larger one that was underestimated, so its noise counts for more than its size.
        mean, (mean / (1.0 + mean)) ** 0.25 / (places |> Array.sumBy (Array.get found.Observed.Freedom))

    let common =
        Array.init pools.Length id
        |> Array.groupBy (Array.get pools)
        |> Array.map (fun (pool, places) -> pool, ofPool places)
        |> dict

    measured
    |> Array.mapi (fun place own ->
        let (mean, noise), isOwn = common[pools[place]], Array.max own.Parts > own.Limit

        let matrix =
            Matrices.MapEigenvalues(
                own.Excess(if isOwn then cautious.Value else observed),
                fun value -> if value > own.Limit * own.Usual then value else mean * own.Usual
            )

        {
            Matrix = matrix
            Whole = own.Usual * float matrix.Length + trace matrix
            IsOwn = isOwn
            Noise = if isOwn then 1.0 / found.Observed.Freedom[place] else noise
        })

/// One variable's ratios to the model's variances, with Satterthwaite's degrees of freedom. Its own sandwiches take the place
/// of the model.
let private total (degrees: float) (added: Addition list) : float[][] * float =
    let ratios = List.fold plus (Matrices.Identity added.Head.Matrix.Length) (added |> List.map _.Matrix)
    let weight (one: Addition) = pown (one.Whole / trace ratios) 2
    let noise = List.sumBy (fun one -> weight one * one.Noise)
    let own, common = added |> List.partition _.IsOwn
    ratios, max 1.0 (1.0 / (noise own + max (noise common) (max 0.0 (1.0 - List.sumBy weight own) / degrees)))

let private combine
    (variables: Variable[], pools: int[])
    (model: float[][], degrees: float[])
    (cells: Testimony option)
    (groupings: Testimony list)
    : RobustCovariance =
    let basis = Covariance.whitening variables model
    let whiten (matrix: float[][]) = Matrices.BlockCongruence(matrix, basis)
    let add = additions (whiten >> Fits.blocks variables) pools
    let ofCells = Option.map (add None) cells
    let all = Option.toList ofCells @ List.map (add ofCells) groupings

    let ratios, freedom =
        degrees |> Array.mapi (fun place own -> total own [ for added in all -> added[place] ]) |> Array.unzip

    // The correlations are the model's, but for directions in which the sandwiches clearly exceed them.
    let seen = [ for found in groupings -> plus found.Observed.Matrix (less model found.Share) ] |> List.reduce plus
    let typical = groupings |> List.map (fun found -> Array.average found.Observed.Freedom) |> List.min

    let correlations =
        match Spikes.Keep(Covariance.correlations variables (whiten seen), whiten model, typical) with
        | null -> whiten model
        | kept -> Covariance.correlations variables kept

    RobustCovariance(Covariance.assemble variables model correlations ratios, freedom)

/// The groupings by which a data set's rows are independent, but for those that another holds.
let independent (data: Dataset) : Clustering list =
    Independence.outermost [ for own in Independence.ofData data -> own.OfRows ]
    |> List.filter (fun own -> own.Count > 1)

/// From the model's covariance with each variable's degrees of freedom, and from what any units of the data's rows testify.
/// The variables come with a number for each one's pool: those of one level that are alike.
/// Its influences are no units', but only a root of it, which can be combined with those of the same fit alone.
let sandwich
    (data: Dataset)
    (variables: Variable[] * int[])
    (model: Lazy<float[][] * float[]>)
    (testify: Clustering -> Testimony)
    : RobustVariance =
    let combined () =
        match independent data with
        | [] -> combine variables model.Value None [ testify (Clustering.Singletons data.Places.Length) ]
        | [ only ] -> combine variables model.Value None [ testify only ]
        | several ->
            let cells = several |> List.reduce (fun (first: Clustering) second -> first.Cells second)
            combine variables model.Value (Some(testify cells)) (List.map testify several)

    let covariance = lazy (combined ())

    {
        By = "(all groupings)"
        Covariance = covariance
        Influences = lazy Cholesky(covariance.Value.Matrix, 1e-15).Upper
    }

/// A plain sandwich, as one that has all of the model's covariance to answer for.
let whole (model: float[][]) (found: RobustCovariance) : Testimony =
    Testimony(found, model, Matrices.Zeros(model.Length, model.Length))

/// For the unweighted least squares of the rows' stratum, from which the effects of crossed groupings are taken out.
let ofAbsorbed (context: RunContext) (data: Dataset) (part: Regression) (solved: Solved) : Solved =
    let sorted (units: Clustering) =
        units.OfRows data.Nesting.Head.OfRows.Order

    let absorbed = Independence.innermost [ for own in data.Nesting.Head :: data.Crossed -> own.OfRows ]

    let kernel =
        lazy
            (CrossedSandwich.Of(
                part.Data.Sums.Value,
                part.ResidualSquares / float part.ResidualFreedom,
                absorbed |> List.map sorted |> List.toArray
            ))

    let testify (units: Clustering) =
        kernel.Value.By(sorted units, Fits.groups solved.Variables, context.Parallel)

    { solved with
        Record = solved.Record.RaisedAboveModel()
        Sandwiches =
            [
                sandwich
                    data
                    (solved.Variables, Array.zeroCreate solved.Variables.Length)
                    (lazy (solved.Covariance.Value, solved.Degrees))
                    testify
            ]
    }
