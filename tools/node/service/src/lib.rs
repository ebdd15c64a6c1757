//! The node as a service: HTTP, and GSUP toward an HLR.
