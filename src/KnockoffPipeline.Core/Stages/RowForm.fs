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

let private projection (regression: Regression) (weights: float[] option) : Projection =
    let data, rows = regression.Data, regression.Rows
    let clusters = if data.Centred then data.Clusters.Value else null

    let fixedOnly (values: 'T[]) =
        Array.sub values 0 regression.FixedCount

    Projection(clusters, fixedOnly rows.Columns, fixedOnly rows.Shifts, Option.toObj weights)

let private response (plan: Plan) (weighted: Projection) : Response =
    let regression = plan.Regression
    let weights = Option.toObj regression.Data.Weights

    match plan.ResponseKind with
    | ResponseKind.Binary ->
        let covariates = Array.sub regression.Rows.Columns 1 (regression.FixedCount - 1)
        Response(regression.Data.Response, Kind = ResponseKind.Binary, Weights = weights, Covariates = covariates)
    | _ -> Response(weighted.Residuals regression.Data.Response, Weights = weights)

let private multiply (factors: float[]) (column: float[]) : unit =
    Vectors.ShiftAndMultiply(column.AsSpan(), ReadOnlySpan column, 0.0, ReadOnlySpan factors)

/// Fixed-X knockoffs are exact for the weighted regression, so they are made from weighted rows and then unweighted.
let private fixedX (plan: Plan) (weighted: Projection) : Views =
    let regression = plan.Regression
    let variables = MomentForm.asNumeric regression.Variables
    let columns = Array.map weighted.Residuals regression.Columns
    MatrixProduct.MultiplyInPlace(columns, MomentForm.orthonormaliser variables regression.Problem.Gram)

    let roots =
        regression.Data.Weights |> Option.defaultValue (Vectors.Filled(regression.Data.Rows, 1.0)) |> Array.map sqrt

    let unweight = multiply (roots |> Array.map (fun root -> 1.0 / root))
    let scaled = Matrices.Copy columns
    Array.iter (multiply roots) scaled

    let project (column: float[]) =
        unweight column
        weighted.Apply column
        multiply roots column

    {
        ForGenerator = Design(variables, scaled, DegreesOfFreedom = regression.Freedom, Project = Action<_> project)
        ForSelector = Design(variables, columns, DegreesOfFreedom = regression.Freedom)
        Response = response plan weighted
        Convert = unweight
    }

/// A model of the predictors is of the rows as sampled, so the generator sees no weights. It sees residuals on the
/// adjustment columns, which is how `adjust` works with any generator.
let private modelX (plan: Plan) (weighted: Projection) : Views =
    let regression = plan.Regression
    let generator = plan.Method.Generator

    let design (variables: Variable[]) (columns: float[][]) (project: Action<float[]>) =
        Design(variables, columns, DegreesOfFreedom = regression.Freedom, Project = project)

    let numeric = MomentForm.asNumeric regression.Variables

    if plan.KeepsColumns then
        let variables = if isNull generator || generator.Info.KeepsKinds then regression.Variables else numeric

        {
            ForGenerator = design regression.Variables regression.Columns null
            ForSelector = design variables regression.Columns null
            Response = response plan weighted
            Convert = ignore
        }
    else
        let residuals (projection: Projection) =
            if regression.FixedCount = 0 then
                regression.Columns
            else
                Array.map projection.Residuals regression.Columns

        let plain = if regression.Data.Weights.IsNone then weighted else projection regression None
        let columns = residuals plain

        {
            ForGenerator = design numeric columns (Action<_> plain.Apply)
            ForSelector = design numeric (if regression.Data.Weights.IsNone then columns else residuals weighted) null
            Response = response plan weighted
            Convert = weighted.Apply
        }

let views (plan: Plan) : Views =
    let weighted = projection plan.Regression plan.Regression.Data.Weights

    if plan.Method.Generator :? IFixedXGenerator then
        fixedX plan weighted
    else
        modelX plan weighted
