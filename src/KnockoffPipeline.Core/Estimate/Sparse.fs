/// The estimator of a wide level: a scaled lasso of the response, or of its working form, on all candidates.
module internal KnockoffPipeline.Core.Sparse

open System
open System.Threading.Tasks
open KnockoffPipeline.Abstractions
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// Of the penalty at which chance would leave the fit empty. A fuller fit leaves less of the other effects in the residual.
let private leniency = 0.7

/// A group is judged by the principal components that hold this much of its variance.
let private explained = 0.9

/// A term's orthonormal columns, and what takes their coefficients to its own.
type private Basis = { Columns: float[][]; Back: float[][] }

let private components (freedom: int) (columns: float[][]) : float[][] =
    let gram = CrossProducts.Gram columns
    let scales = Matrices.UnitScales gram
    let struct (values, vectors) = Matrices.Eigen(Matrices.ScaleBothSides(gram, scales))

    let needed =
        Array.rev values |> Array.scan (+) 0.0 |> Array.findIndex (fun sum -> sum >= explained * Array.sum values)

    Array.rev vectors
    |> Array.take (Math.Clamp(needed, 1, max 1 (freedom / 8)))
    |> Array.map (fun vector ->
        Matrices.Apply(
            columns,
            (vector, scales) ||> Array.map2 (fun loading scale -> Math.CopySign(scale, vector[0]) * loading)
        ))

let private basis
    (data: StratumData)
    (freedom: int)
    (project: float[] -> float[])
    (term: Term)
    (given: float[][])
    : Result<Basis, Omission> =
    let squares = given |> Array.map (fun column -> Vectors.SquaresAbout(ReadOnlySpan column, Vectors.Mean column))
    let own = Array.map project given

    let isLeft =
        (own, squares)
        ||> Array.map2 (fun column before ->
            Vectors.SquaresAbout(ReadOnlySpan column, 0.0) > Cholesky.AliasTolerance * before)

    match Support.lacking data (Array.zip (Array.map ColumnView.Of given) squares) with
    | Some units -> Error(Omission.Rare(units, data.Stratum.UnitNoun))
    | None when not (Array.contains true isLeft) -> Error(Omission.DeterminedBy([], true))
    | None when term.Kind <> TermKind.Group && 3 * term.Width > freedom -> Error Omission.TooWide
    | None ->
        let kept = Array.zip own isLeft |> Array.filter snd |> Array.map fst
        let columns = if term.Kind = TermKind.Group then components freedom kept else kept
        let factor = Cholesky(CrossProducts.Gram columns)
        let back = factor.InverseUpper()

        Ok
            {
                Columns =
                    back
                    |> Array.indexed
                    |> Array.filter (fst >> factor.IsDependent >> not)
                    |> Array.map (fun (_, column) -> Matrices.Apply(columns, column))
                Back = if term.Kind <> TermKind.Group && factor.Rank = term.Width then back else [||]
            }

/// Divides a fit's coefficients and their standard errors, which changes no test.
let divided (divisor: float) (fit: SparseFit) : SparseFit =
    { fit with
        Back = fit.Back |> Array.map (Array.map (Array.map (fun entry -> entry / divisor)))
    }

/// Two copies of a column would each be the other's knockoff, so the later one goes. Copies are neighbours in the order of
/// their products with any fixed column.
let private withoutCopies (found: (Term * Result<Basis, Omission>)[]) : (Term * Result<Basis, Omission>)[] =
    let singles =
        [|
            for place, (_, own) in Array.indexed found do
                match own with
                | Ok { Columns = [| column |] } -> place, column
                | _ -> ()
        |]

    let kept = Array.copy found

    if singles.Length > 1 then
        let probe = (snd singles[0]) |> Array.mapi (fun row _ -> sin (float row * float row + 1.0))

        let product (first: float[]) (second: float[]) =
            abs (Vectors.Dot(ReadOnlySpan first, ReadOnlySpan second))

        let sorted = singles |> Array.sortBy (snd >> product probe)

        let runs =
            Array.pairwise sorted
            |> Array.scan
                (fun run ((_, a), (_, b)) -> if product a b > 1.0 - Cholesky.AliasTolerance then run else run + 1)
                0

        for _, run in Array.zip runs sorted |> Array.groupBy fst do
            let places = run |> Array.map (snd >> fst) |> Array.sort

            for place in Array.tail places do
                kept[place] <- fst found[place], Error(Omission.DeterminedBy([ (fst found[places[0]]).Name ], false))

    kept

/// The fit, with the terms that cannot be judged. The stratum's adjusters must leave it so many degrees of freedom.
let fit
    (context: RunContext)
    (data: StratumData)
    (freedom: int)
    : Result<SparseFit, Impasse> * (string * Omission) list =
    let project = Wide.projection data
    let found = Array.zip data.Terms (Wide.ofTerms context data (basis data freedom project)) |> withoutCopies

    let terms, bases =
        found
        |> Array.choose (fun (term, own) -> Result.toOption own |> Option.map (fun kept -> term, kept))
        |> Array.unzip

    let given = data.Working |> Option.fold (fun _ working -> working.Value) (Frames.values data.Frame data.Response)
    let response, columns = project given, bases |> Array.collect _.Columns
    let norm = Vectors.Norm(ReadOnlySpan response)

    let solve () =
        let variables =
            (terms, Fits.ofWidths [| for own in bases -> own.Columns.Length |])
            ||> Array.map2 (fun term place -> Variable(term.Name, VariableKind.Numeric, place.Start, place.Width))

        let whole =
            ScaledLasso(
                columns,
                Fits.groups variables,
                response,
                leniency * ScaledLasso.Universal(terms.Length, freedom)
            )

        let support, products = whole.Support, Matrices.ApplyTransposed(columns, response)
        let residuals = Array.create (support.Length + 1) whole.Residual

        Parallel.For(
            0,
            support.Length,
            context.Parallel,
            fun k -> residuals[k + 1] <- (whole.Without support[k]).Residual
        )
        |> ignore

        let span = CommonFactors.Orthonormal(support |> Array.collect (fun place -> bases[place].Columns))
        let noise = Matrices.ProjectOut(span, Array.copy response)

        {
            Stratum = data.Stratum
            Terms = terms
            Design = Design(variables, columns, DegreesOfFreedom = freedom)
            Back = bases |> Array.map _.Back
            Support = support
            Residuals = residuals
            Converged = whole.Converged
            Noise = noise
            Total = pown norm 2 / float freedom
            Variance = Vectors.SquaresAbout(ReadOnlySpan noise, 0.0) / float (max 1 (freedom - span.Length))
            Units =
                [|
                    for blocks in data.Blocks ->
                        struct (blocks.Clusters, blocks.Inflation * float data.Dimension / float freedom)
                |]
            Marginal =
                variables
                |> Array.map (fun own ->
                    (Fits.columnsOf own |> Array.map (fun j -> abs products[j]) |> Array.max) / norm)
        }

    (if terms.Length = 0 then
         Error Impasse.AllLeftOut
     elif pown norm 2 <= Cholesky.AliasTolerance * Vectors.SquaresAbout(ReadOnlySpan given, 0.0) then
         Error(if data.HasResponse then Impasse.AdjustersDetermineResponse else Impasse.ConstantResponse)
     else
         match solve () with
         | solved when
             solved.Variance * float freedom <= Cholesky.AliasTolerance * pown norm 2
             && 2 * solved.Support.Length < freedom
             ->
             Error(Impasse.PerfectFit [ for place in solved.Support -> terms[place].Name ])
         // By chance the lasso takes the share of an effect that it takes of the freedom (Bellec and Zhang, 2022).
         | solved -> Ok(divided (max 0.5 (1.0 - float solved.Support.Length / float freedom)) solved)),
    [
        for term, own in found do
            match own with
            | Error why -> term.Name, why
            | Ok _ -> ()
    ]

/// Whether a stratum's units lie mostly each in one unit of a crossed grouping with fewer, and so are far from independent.
let areBunched (data: Dataset) (stratum: StratumData) : bool =
    let isBunched (own: Clustering) (other: Clustering) =
        let cells = other.Cells own

        let shares =
            (cells.Sizes, (own.Holding cells).OfRow)
            ||> Array.map2 (fun size unit -> pown (float size / float own.Sizes[unit]) 2)

        other.Count < own.Count && Array.sum shares > 0.3 * float own.Count

    stratum.Partition
    |> Option.exists (fun own ->
        (if List.contains own data.Crossed then data.Nesting.Head :: data.Crossed else data.Crossed)
        |> List.exists (fun other -> other.Level.IsSome && isBunched own.OfRows other.OfRows))
