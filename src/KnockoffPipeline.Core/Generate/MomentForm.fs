/// Draws as moments: the Gram matrix of [X, X̃] and its products with y.
module internal KnockoffPipeline.Core.MomentForm

open System
open KnockoffPipeline.Abstractions
open KnockoffPipeline.Numerics

/// The variables once their columns are no longer the user's categories.
let asNumeric (variables: Variable seq) : Variable[] =
    [|
        for variable in variables -> Variable(variable.Name, VariableKind.Numeric, variable.Start, variable.Width)
    |]

/// The blocks of the block-diagonal T for which each variable's columns of XT are orthonormal.
let orthonormaliser (variables: Variable[]) (gram: float[][]) : float[][][] =
    Fits.blocks variables gram |> Array.map (fun block -> Cholesky(block).InverseUpper())

let private transform (basis: float[][][]) (problem: GramProblem) : GramProblem =
    let gram = Matrices.BlockCongruence(problem.Gram, basis)

    // A constant knockoff, as of a rare category, becomes a column that is unrelated to everything.
    for j in 0 .. gram.Length - 1 do
        gram[j][j] <- 1.0

    GramProblem(gram, Matrices.ApplyTransposed(Matrices.BlockDiagonal basis, problem.Products), problem.ResponseSquares)

let private dot (x: float[]) (y: float[]) : float =
    Vectors.Dot(ReadOnlySpan x, ReadOnlySpan y)

/// The moments of a draw that came as rows.
let ofRows (design: Design) (knockoffs: float[][]) (response: Response) : Moments =
    let p = design.Columns.Length
    let columns = [| yield! response.Covariates; yield! design.Columns; yield! knockoffs; response.Values |]
    let means = columns |> Array.map (fun column -> Vectors.Mean(column, response.Weights))
    let gram = Matrices.PartialOut(CrossProducts.Gram(columns, response.Weights, means), response.Covariates.Length)
    let variables = asNumeric design.Variables
    let mirrored = variables |> Array.map (fun one -> Variable(one.Name, one.Kind, p + one.Start, one.Width))
    let raw = GramProblem(Matrices.Block(gram, 0, 2 * p), Array.sub gram[2 * p] 0 (2 * p), gram[2 * p][2 * p])
    let problem = transform (orthonormaliser (Array.append variables mirrored) raw.Gram) raw
    let factor = Cholesky problem.Gram
    let squares = max 0.0 (problem.ResponseSquares - dot problem.Products (factor.Solve problem.Products))
    let freedom = design.DegreesOfFreedom - factor.Rank

    Moments(
        Variables = variables,
        Gram = problem.Gram,
        Products = problem.Products,
        ResponseSquares = problem.ResponseSquares,
        DegreesOfFreedom = design.DegreesOfFreedom,
        ResidualVariance = (if freedom > 0 then Nullable(squares / float freedom) else Nullable())
    )

/// A problem with orthonormal columns in each variable, in a basis that does not depend on how the variable was coded.
type Canonical =
    {
        Variables: Variable[]
        Problem: GramProblem
        /// An orthogonal matrix that turns the noise of a draw with the data. It leaves the noise's distribution as it is,
        /// but makes one seed give one result whatever a column's sign, a factor's reference or the order of the rows.
        Orientation: float[][]
    }

/// Axes for one variable. A factor's directions that are unrelated to all other columns have no natural axes, so the
/// noise takes the direction of the products as one of them.
let private orient (inflation: float[]) (products: float[]) : float[][] =
    let free = inflation |> Array.takeWhile (fun value -> value < 1.0 + 1e-8) |> Array.length
    let along = Array.sub products 0 free

    let freeAxes =
        if free = 0 then
            [||]
        else
            let struct (_, vectors) = Matrices.Eigen(along |> Array.map (fun a -> Array.map ((*) a) along))
            vectors

    let axes = Matrices.BlockDiagonal [| freeAxes; Matrices.Identity(products.Length - free) |]

    for axis in axes do
        if dot axis products < 0.0 then
            Vectors.Scale(axis.AsSpan(), -1.0)

    axes

/// Each factor is turned to the eigenvectors of its block of G⁻¹, in which a diagonal S loses little to a block-diagonal one.
let canonical (variables: Variable[]) (problem: GramProblem) : Canonical =
    let whitened = transform (orthonormaliser variables problem.Gram) problem
    let inverse = lazy (Cholesky(whitened.Gram, 1e-15).Inverse())

    let eigen (variable: Variable) =
        if variable.Width = 1 then
            [| infinity |], Matrices.Identity 1
        else
            let struct (values, vectors) = Matrices.Eigen(Matrices.Block(inverse.Value, variable.Start, variable.Width))
            values, vectors

    let inflations, rotations = variables |> Array.map eigen |> Array.unzip
    let turned = transform rotations whitened

    {
        Variables = asNumeric variables
        Problem = turned
        Orientation =
            (variables, inflations)
            ||> Array.map2 (fun variable inflation ->
                orient inflation (Array.sub turned.Products variable.Start variable.Width))
            |> Matrices.BlockDiagonal
    }

/// The problem in units of σ, turned so that its noise needs no turning.
let standardised (variance: float) (canonical: Canonical) : Canonical =
    let turned = transform (Fits.blocks canonical.Variables canonical.Orientation) canonical.Problem
    Vectors.Scale(turned.Products.AsSpan(), 1.0 / sqrt variance)
    { canonical with Problem = turned; Orientation = Matrices.Identity turned.Size }

/// A known variance is passed on to selectors as one that is estimated from this many degrees of freedom.
let private plentyOfFreedom = 1_000_000

/// The Gram matrix of [X, X̃].
let private jointGram (gram: float[][]) (s: float[]) : float[][] =
    let p = s.Length

    Array.init (2 * p) (fun j ->
        let column = Array.append gram[j % p] gram[j % p]
        column[(j + p) % (2 * p)] <- 1.0 - s[j % p]
        column)

/// What all draws of one problem with one S have in common.
type Common =
    {
        Canonical: Canonical
        S: float[]
        Factors: KnockoffFactors
        /// The mean of X̃'y.
        Expected: float[]
        /// The part of y'y that lies along X.
        Explained: float
        /// That of [X, X̃].
        Gram: Lazy<float[][]>
    }

let common (canonical: Canonical) (s: float[]) : Common =
    let problem = canonical.Problem
    let factors = KnockoffFactors(problem.Gram, s)

    {
        Canonical = canonical
        S = s
        Factors = factors
        Expected = Array.map2 (+) problem.Products (Matrices.ApplyTransposed(factors.Pull, problem.Products))
        Explained = dot problem.Products (Cholesky(problem.Gram, 1e-15).Solve problem.Products)
        Gram = lazy (jointGram problem.Gram s)
    }

/// A draw, from the part of y'y that lies along [X, X̃] and from the variance and the dimension of y.
let private moments
    (variables: Variable[])
    (gram: float[][])
    (products: float[])
    (along: float)
    (variance: float)
    (freedom: int)
    : Moments =
    Moments(
        Variables = variables,
        Gram = gram,
        Products = products,
        ResponseSquares = along + variance * float (freedom - products.Length),
        DegreesOfFreedom = freedom,
        ResidualVariance = Nullable variance
    )

let withKnownVariance
    (variables: Variable[])
    (gram: float[][])
    (products: float[])
    (along: float)
    (variance: float)
    : Moments =
    moments variables gram products along variance plentyOfFreedom

/// Samples fixed-X moments at O(p²) a draw. y meets the knockoffs' random frame U only through u = U'y, so that
/// X̃'y = (I − SG⁻¹)c + C'u, where u = z·√(RSS/(z'z + χ²)) has the distribution that the rows would give it.
let sampler (common: Common) (noise: Noise) (variance: float) : Rng -> Moments =
    let canonical, gram, p = common.Canonical, common.Gram.Value, common.S.Length
    let toProducts = MatrixProduct.Multiply(Matrices.Transpose common.Factors.Noise, canonical.Orientation)

    fun rng ->
        let z = Array.zeroCreate<float> p
        rng.FillNormal(z.AsSpan())

        let scale, variance, freedom =
            match noise with
            | Known -> sqrt variance, variance, plentyOfFreedom
            | Estimated(squares, freedom) ->
                let rest = rng.NextChiSquare(float (freedom - 2 * p))
                let share = squares / (dot z z + rest)
                sqrt share, share * rest / float (freedom - 2 * p), freedom

        let products = Array.append canonical.Problem.Products common.Expected
        Vectors.AddCombination(products.AsSpan p, scale, toProducts, ReadOnlySpan z)
        moments canonical.Variables gram products (common.Explained + scale * scale * dot z z) variance freedom
