namespace KnockoffPipeline.Core

open KnockoffPipeline.Model

/// What a level counts: rows, clusters, or the units of a named grouping.
type internal Noun =
    | RowNoun
    | ClusterNoun
    | UnitOf of grouping: string

/// Why a predictor is not judged at a level.
[<RequireQualifiedAccess>]
type internal Omission =
    | Constant
    | NoVariation
    /// It varies inside the level's units, but their means do not.
    | EqualMeans of unit: Noun
    | DeterminedBy of terms: string list * adjusters: bool
    /// It is constant in a grouping that has too few units for a level.
    | OfSmallGrouping of grouping: string * units: int
    | FewUnits of support: int * unit: Noun
    /// A contextual effect needs the effect at the next level in.
    | NoInnerEffect
    /// It could not be judged in every completed data set.
    | UnevenlyImputed
    /// It is constant in matched sets.
    | Matched
    /// At a wide level: it varies in so few units, or has too many columns for the rows. It is then out of the model.
    | Rare of support: int * unit: Noun
    | TooWide

/// Why nothing can be selected at a level.
[<RequireQualifiedAccess>]
type internal Impasse =
    | OneUnit of Noun
    | SingleRows
    | AllLeftOut
    | NoPredictor
    | ConstantResponse
    | AdjustersDetermineResponse
    | PerfectFit of terms: string list
    | TooLittleData of columns: int
    /// For the columns of a likelihood's model, at all levels.
    | TooFewEvents of events: int * columns: int
    /// A search for the maximum ran out of steps, or else found no step that raised the likelihood.
    | NoMaximum of ranOut: bool
    /// The completed data sets could not be given one model.
    | UnevenlyImputed

/// What pairing the sampling weights does not correct.
[<RequireQualifiedAccess>]
type internal Uncorrected =
    | ClusterWeights
    | Products
    | PooledMeans
    | Wide

/// What speaks against the assumptions of the method for wide levels.
[<RequireQualifiedAccess>]
type internal Strain =
    /// The median variable's z² is so many times what chance gives.
    | Inflated of ratio: float
    | FewUnits
    | Bunched

/// Many rows were dropped for missing values, with the gaps of each column.
type internal Loss =
    {
        Rows: int
        Share: float
        Clusters: int option
        Gaps: (string * int) list
        Rule: MissingRule
    }

/// Something that the reader of a level's result should know. FindingWording puts each into a sentence.
[<RequireQualifiedAccess>]
type internal Finding =
    | LeftOut of term: string * why: Omission
    | PartlyDetermined of term: string * why: Omission
    | Stuck of Impasse
    | AtLimit of Solver
    | FewEvents of events: int * columns: int
    /// The columns take half of the freedom or more, and the jackknife is then far too cautious.
    | Crowded of columns: int
    /// Their estimates would be infinite, and were given a weak prior.
    | Stabilised of terms: string list
    /// The likelihood does not depend on some column of theirs.
    | Uninformed of terms: string list
    | NoIntercept of DroppedEffect * isMarginal: bool
    /// A grouping's random slopes and intercept have a covariance without full rank.
    | Singular of grouping: string
    | FellBack of freedom: int * columns: int
    | RobustUnavailable
    | ImputedAsObserved
    | PooledAsIndependent
    | Histories
    /// The model of some histories has one risk for all their periods.
    | NoBaseline
    | MatchedSets
    | InformativeWeights of Uncorrected
    | Strained of Strain
    /// At a wide level, a few candidates all but determine a response that has a link.
    | Separated
    /// This term goes with the response, but the others nearly determine it.
    | NearCopy of term: string
    | CentredCategories of terms: string list
    | MeansOmitted
    /// Sets of terms, with whether all are plain columns.
    | NearlyCollinear of sets: string list list * areColumns: bool
    | FewUnits of errors: ErrorModel * byDraws: bool
    | Concentrated of terms: string list
    | TooWideToJudge of terms: string list
    | RareValues of terms: string list * least: int
    | UnderstatedVariances of terms: string list * ratio: float * isFallback: bool
    | SerialErrors of rho: float
    | EmptyBound of target: float * variables: int
    | FromPlugin of role: string * plugin: string * message: string * times: int
