/// The estimator of the linear model whose strata absorb the groupings' effects: each one's own weighted least squares.
module internal KnockoffPipeline.Core.LeastSquares

open System
open KnockoffPipeline.Abstractions
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// A least-squares problem with its independent units.
type Rows =
    {
        Sums: RowProblem
        /// The residuals' degrees of freedom.
        Freedom: int
        Independent: (string * Blocks) list
        AreSampled: bool
    }

/// Where no grouping has two units, each row stands alone.
let independent (rows: int) (groupings: (string * Blocks) list) : (string * Blocks) list =
    match groupings |> List.filter (fun (_, blocks) -> blocks.Clusters.Count > 1) with
    | [] -> [ "", { Clusters = Clustering.Singletons rows; Inflation = 1.0 } ]
    | some -> some

/// The solution for the last columns, whose Gram matrix is given with the others taken out.
let private solved
    (context: RunContext)
    (rows: Rows)
    (variables: Variable[])
    (gram: float[][])
    (b: float[], squares: float)
    : Solved =
    let variance = squares / float rows.Freedom

    {
        Record = FitRecord(Fitting.LeastSquares, Sandwich.correction rows.AreSampled, SdResidual = sqrt variance)
        Intercepts = 0
        Variables = variables
        Estimates = b
        Covariance = lazy (Fits.scaledInverse variance gram)
        Degrees = Array.create variables.Length (float rows.Freedom)
        Sandwiches = rows.Independent |> List.map (Sandwich.ofRows context rows.Sums variables rows.AreSampled)
        Stabilised = [||]
        Blind = [||]
    }

/// The solution for all columns, of which the first is the constant. The centres were taken off them.
let withIntercept (context: RunContext) (rows: Rows) (centres: float[]) (variables: Variable[]) : Solved =
    let k = centres.Length - 1
    let gram, products = Matrices.Block(rows.Sums.Gram, 0, k), Array.sub rows.Sums.Gram[k] 0 k
    let b = Cholesky(gram, 1e-15).Solve products
    let squares = max 0.0 (rows.Sums.Gram[k][k] - Vectors.Dot(ReadOnlySpan b, ReadOnlySpan products))
    let centred = solved context rows variables gram (b, squares)

    // The intercept of the columns as they were is a combination of all coefficients.
    let back = Matrices.Identity k
    back[0] <- Array.init k (fun j -> if j = 0 then 1.0 else -centres[j])
    let estimates = Matrices.ApplyTransposed(back, b)
    estimates[0] <- estimates[0] + centres[k]

    { centred with
        Intercepts = 1
        Estimates = estimates
        Covariance = lazy (Matrices.Congruence(centred.Covariance.Value, back))
        Sandwiches = centred.Sandwiches |> List.map (Sandwich.transform back)
    }

let private rowsOf (part: Regression) : Rows =
    let data = part.Data
    let names = if data.Stratum.Independent.IsEmpty then [ "" ] else data.Stratum.Independent

    {
        Sums = data.Sums.Value
        Freedom = part.ResidualFreedom
        Independent = independent data.Stratum.Rows (Seq.zip names data.Blocks |> List.ofSeq)
        AreSampled = data.Stratum.IsSampled && data.Weights.IsSome
    }

/// Of a regression that has estimates.
let ofTerms (context: RunContext) (part: Regression) : Solved =
    solved context (rowsOf part) part.Variables part.Problem.Gram (part.Estimates.Value, part.ResidualSquares)

/// The residuals of a regression that has estimates, scaled up for what the fit took from them.
let residuals (part: Regression) : float[] =
    let rows = rowsOf part
    Cr2(rows.Sums, part.Data.Blocks.Head.Clusters, Fits.groups part.Variables, rows.AreSampled).Residuals()

/// The clusters' estimates and sandwiches under paired weights, from a regression of the rows on both parts.
let private paired
    (context: RunContext)
    (data: Dataset)
    (inside: StratumData)
    (part: Regression)
    (plain: Solved)
    : Solved =
    let inner, own, column = Screen.run inside, part.Data, Paired.columns data inside
    let ofRow = data.Nesting.Head.OfRows.OfRows(data.Nesting.Head.OfRows.Order).OfRow
    let others = if inner.ResidualFreedom > 0 then inner.Data.Keys[.. inner.Data.Keys.Length - 2] else [||]

    let all =
        [|
            ColumnView.Constant(ofRow.Length, 1.0)
            yield! Array.map (column inside) others
            yield! Array.map (column own) own.Keys
        |]

    let sums, outer = RowProblem.Of(all, Paired.weights data, true, context.Parallel), rowsOf part
    let first = all.Length - 1 - part.Width

    let rows =
        { outer with
            Sums = sums
            AreSampled = true
            Independent =
                [
                    for name, blocks in outer.Independent ->
                        name, { blocks with Clusters = blocks.Clusters.OfRows ofRow }
                ]
        }

    let joint =
        [| yield! Array.create first 1; yield! part.Variables |> Array.map _.Width |]
        |> Fits.ofWidths
        |> withIntercept context rows sums.Shifts
        |> Models.pick
            plain.Intercepts
            (Array.append (Array.zeroCreate plain.Intercepts) (Array.init part.Variables.Length ((+) first)))

    // The rows know nothing of how few the clusters are.
    let bounded (ofRows: RobustVariance) (ofMeans: RobustVariance) =
        let covariance () =
            let found = ofRows.Covariance.Value
            RobustCovariance(found.Matrix, Array.map2 min found.Freedom ofMeans.Covariance.Value.Freedom)

        { ofRows with Covariance = lazy (covariance ()) }

    { plain with
        Record = joint.Record
        Estimates = joint.Estimates
        Sandwiches = List.map2 bounded joint.Sandwiches plain.Sandwiches
    }

/// Separate regressions on orthogonal parts of the data as one solution, with any intercept first.
let private join (parts: Solved list) : Solved =
    let variables = parts |> List.map (_.Variables >> Array.map _.Width) |> Array.concat |> Fits.ofWidths

    let isIntercept =
        [|
            for part in parts do
                yield! Array.init part.Variables.Length (fun k -> k < part.Intercepts)
        |]

    let intercepts, terms = Array.init variables.Length id |> Array.partition (Array.get isIntercept)

    { parts.Head with
        Record = FitRecord(Fitting.LeastSquares, parts |> List.map _.Record.Sandwich |> List.max)
        Variables = variables
        Estimates = parts |> List.map _.Estimates |> Array.concat
        Covariance = lazy (Matrices.BlockDiagonal [| for part in parts -> part.Covariance.Value |])
        Degrees = parts |> List.map _.Degrees |> Array.concat
        Sandwiches = Sandwich.join [ for part in parts -> part.Variables, part.Sandwiches ]
    }
    |> Models.pick intercepts.Length (Array.append intercepts terms)

/// The intercept is the outermost stratum's.
let fit (context: RunContext) (model: Model) : Result<Solved, Unfit> =
    let top = model.Parts |> List.tryFindBack (fun part -> model.Intercepts && part.Data.Constants > 0)

    let isTop (part: Regression) =
        top |> Option.exists (LanguagePrimitives.PhysicalEquality part)

    let one (part: Regression) =
        if isTop part then
            withIntercept
                context
                (rowsOf part)
                part.Data.Sums.Value.Shifts
                (Models.variables 1 { model with Parts = [ part ] })
        else
            ofTerms context part
        |> Option.foldBack (fun inside -> paired context model.Data inside part) part.Data.Inside

    let isPerfect (part: Regression) =
        part.ResidualSquares <= Cholesky.AliasTolerance * part.Problem.ResponseSquares

    match model.Parts |> List.filter (fun part -> isTop part || part.Width > 0) with
    | parts when parts |> List.exists _.Estimates.IsNone -> Error Unfit.TooFewRows
    | parts when parts.IsEmpty || List.exists isPerfect parts -> Error Unfit.PerfectFit
    | [ only ] -> Ok(one only)
    | parts -> Ok(join (List.map one parts))
