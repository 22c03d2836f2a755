/// Draws as rows: what a generator and a selector each see of a level, whatever its weights and adjustments.
module internal KnockoffPipeline.Core.RowForm

open System
open KnockoffPipeline.Abstractions
open KnockoffPipeline.Numerics

type Views =
    {
        ForGenerator: Design
        ForSelector: Design
        Response: Response
        /// Takes a column of knockoffs from the generator's view to the selector's, in place.
        Convert: float[] -> unit
    }

let private columns (start: int) (count: int) (rows: FitRows) : float[][] =
    Array.sub rows.Sums.Columns start count |> Array.map _.Whole()

let private ofTerms (rows: FitRows) : float[][] =
    columns rows.FixedCount rows.Problem.Gram.Length rows

let private projection (rows: FitRows) (weights: float[] option) : Projection =
    let absorbed = rows.Absorb |> Option.map (fun make -> make weights) |> Option.toObj

    Projection(
        absorbed,
        columns 0 rows.FixedCount rows,
        Array.sub rows.Sums.Shifts 0 rows.FixedCount,
        Option.toObj weights
    )

let private response (rows: FitRows) (weighted: Projection) : Response =
    let values = (Array.last rows.Sums.Columns).Whole()

    match Kinds.ofResponse rows.Stratum with
    | ResponseKind.Binary ->
        let least = Array.min values

        Response(
            values |> Array.map (fun value -> if value > least then 1.0 else 0.0),
            Kind = ResponseKind.Binary,
            Weights = rows.Sums.Weights,
            Covariates = columns 1 (rows.FixedCount - 1) rows
        )
    | _ -> Response(weighted.Residuals values, Weights = rows.Sums.Weights)

let private multiply (factors: float[]) (column: float[]) : unit =
    Vectors.ShiftAndMultiply(column.AsSpan(), ReadOnlySpan column, 0.0, ReadOnlySpan factors)

/// Fixed-X knockoffs are exact for the weighted regression, so they are made from weighted rows and then unweighted.
let private fixedX (plan: Plan) (rows: FitRows) (weighted: Projection) : Views =
    let variables = MomentForm.asNumeric plan.Variables
    let columns = Array.map weighted.Residuals (ofTerms rows)

    MatrixProduct.MultiplyInPlace(
        columns,
        Matrices.BlockDiagonal(MomentForm.orthonormaliser variables rows.Problem.Gram)
    )

    let roots =
        Option.ofObj rows.Sums.Weights |> Option.defaultValue (Vectors.Filled(rows.Sums.Rows, 1.0)) |> Array.map sqrt

    let unweight = multiply (roots |> Array.map (fun root -> 1.0 / root))
    let scaled = Matrices.Copy columns
    Array.iter (multiply roots) scaled

    let project (column: float[]) =
        unweight column
        weighted.Apply column
        multiply roots column

    {
        ForGenerator = Design(variables, scaled, DegreesOfFreedom = rows.Freedom, Project = Action<_> project)
        ForSelector = Design(variables, columns, DegreesOfFreedom = rows.Freedom)
        Response = response rows weighted
        Convert = unweight
    }

/// A model of the predictors is of the rows as sampled, so the generator sees no weights. It sees residuals on the
/// adjustment columns, which is how `adjust` works with any generator.
let private modelX (plan: Plan) (rows: FitRows) (weighted: Projection) : Views =
    let generator, given = plan.Method.Generator, ofTerms rows

    let design (variables: Variable[]) (columns: float[][]) (project: Action<float[]>) =
        Design(variables, columns, DegreesOfFreedom = rows.Freedom, Project = project)

    let numeric = MomentForm.asNumeric plan.Variables

    if Kinds.keepsColumns plan then
        let variables = if isNull generator || generator.Info.KeepsKinds then plan.Variables else numeric

        {
            ForGenerator = design plan.Variables given null
            ForSelector = design variables given null
            Response = response rows weighted
            Convert = ignore
        }
    else
        let residuals (projection: Projection) =
            if rows.FixedCount = 0 then given else Array.map projection.Residuals given

        let plain = if isNull rows.Sums.Weights then weighted else projection rows None
        let columns = residuals plain

        {
            ForGenerator = design numeric columns (Action<_> plain.Apply)
            ForSelector = design numeric (if isNull rows.Sums.Weights then columns else residuals weighted) null
            Response = response rows weighted
            Convert = weighted.Apply
        }

let views (plan: Plan) (rows: FitRows) : Views =
    let weighted = projection rows (Option.ofObj rows.Sums.Weights)

    if plan.Method.Generator :? IFixedXGenerator then
        fixedX plan rows weighted
    else
        modelX plan rows weighted
